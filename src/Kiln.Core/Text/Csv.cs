using System.Buffers;
using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Writes CSV whose cells a spreadsheet takes as text, never as formulas.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Csv
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    /// <summary>One record as RFC 4180 has it. A cell that a spreadsheet would run as a formula gets a leading apostrophe.</summary>
    public static string Line(params IEnumerable<string> cells) => string.Join(',', cells.Select(Cell)) + "\r\n";

    /// <summary>The same with tabs between the cells.</summary>
    public static string TabLine(params IEnumerable<string> cells) => string.Join('\t', cells.Select(Cell)) + "\r\n";

    private static string Cell(string text)
    {
        var isNumber = text is ['-', _, ..] && text[1..].All(c => char.IsAsciiDigit(c) || c == '.');
        var inert = text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] && !isNumber ? "'" + text : text;
        return inert.AsSpan().ContainsAny(NeedQuotes) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }
}
