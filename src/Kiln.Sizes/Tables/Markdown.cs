using System.Net;
using System.Text;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>GitHub's Markdown, in the form that the SDK's gh_report.py can read back.</summary>
internal static class Markdown
{
    private const string Special = "&<>|*`[]\\~$#:!";
    private const char ZeroWidthSpace = '\u200B';

    /// <summary>Uses character references, since the SDK splits a row at each bar, even after a backslash.</summary>
    public static string Escape(string name)
    {
        var text = TerminalText.Escape(name);
        bool IsWord(int index) => index >= 0 && index < text.Length && char.IsLetterOrDigit(text[index]);
        return string.Concat(
            text.Select(
                (c, index) =>
                    // GitHub would notify whoever has that name.
                    c == '@'
                        ? $"@&#{(int)ZeroWidthSpace};"
                    : Special.Contains(c)
                    || (c == '_' && !(IsWord(index - 1) && IsWord(index + 1)))
                    || (char.IsWhiteSpace(c) && (index == 0 || index == text.Length - 1))
                        ? $"&#{(int)c};"
                    : c.ToString()
            )
        );
    }

    public static string Unescape(string text) => WebUtility.HtmlDecode(text).Replace($"@{ZeroWidthSpace}", "@");

    /// <param name="blanksRepeats">Whether a row leaves out the leading names that it shares with the row above.</param>
    public static string Table(SizeTable table, bool blanksRepeats = false)
    {
        var text = new StringBuilder();
        void Line(IEnumerable<string> cells) => text.Append("| ").AppendJoin(" | ", cells).Append(" |\n");
        Line(table.Columns.Select(Escape));
        Line(table.Columns.Select((_, column) => table.IsNumeric(column) ? "--:" : ":--"));
        object?[] above = [];
        foreach (var row in table.Rows)
        {
            var shared = blanksRepeats
                ? row.Zip(above).TakeWhile(pair => pair.First is string name && name.Equals(pair.Second)).Count()
                : 0;
            Line(row.Select((cell, column) => column < shared ? "" : Escape(SizeTable.Text(cell))));
            above = row;
        }

        return text.ToString();
    }

    /// <summary>The rows of the table that starts at the first line, with blank cells filled from above.</summary>
    public static IEnumerable<string[]> ReadTable(IEnumerable<string> lines)
    {
        string[] above = [];
        foreach (var line in lines.TakeWhile(line => line is ['|', .., '|']).Skip(2))
        {
            yield return above = [
                .. line[1..^1]
                    .Split('|', StringSplitOptions.TrimEntries)
                    .Select(
                        (cell, column) => cell.Length > 0 ? Unescape(cell) : above.ElementAtOrDefault(column) ?? ""
                    ),
            ];
        }
    }
}
