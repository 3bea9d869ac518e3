using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>Everything that the command prints: results on stdout, progress and errors on stderr, all escaped.</summary>
internal static class Terminal
{
    public static void Line(string text = "") => Console.Out.WriteLine(TerminalText.Escape(text));

    public static void Note(string text) => Console.Error.WriteLine(TerminalText.Escape(text));

    public static void Warn(string text) => Note($"warning: {text}");

    /// <summary>Prints rows in columns as wide as their longest cell.</summary>
    public static void Table(IEnumerable<string[]> rows) => Columns(rows).ForEach(Line);

    public static List<string> Columns(IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => row.Select(TerminalText.Escape).ToArray()).ToList();
        int Width(int column) => cells.Max(row => column < row.Length ? row[column].Length : 0);
        var widths = Enumerable
            .Range(0, cells.Select(row => row.Length).DefaultIfEmpty().Max())
            .Select(Width)
            .ToArray();
        return cells.ConvertAll(row =>
            string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()
        );
    }

    /// <summary>A value as JSON on one line, for a table.</summary>
    public static string Inline(JsonNode? value) => value is null ? "null" : Serialize(value, indented: false);

    /// <summary>The one JSON document of a command that ends.</summary>
    public static void Document(JsonNode document) => Console.Out.WriteLine(Serialize(document, indented: true));

    /// <summary>One line of a long-running command's JSON output.</summary>
    public static void Event(string name, JsonObject fields)
    {
        fields.Insert(0, "event", name);
        Console.Out.WriteLine(Serialize(fields, indented: false));
    }

    /// <summary>Prints an error and returns the exit code for it.</summary>
    public static int Fail(Exception error)
    {
        var report = ErrorReport.From(error);
        Console.Error.WriteLine(string.Join(Environment.NewLine, report.Lines));
        return report.ExitCode;
    }

    // The default encoder would spell the plus sign of a version as an escape sequence, and this one lets a name
    // reorder the text around it.
    private static string Serialize(JsonNode node, bool indented)
    {
        var options = new JsonSerializerOptions
        {
            WriteIndented = indented,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        return string.Join(
            options.NewLine,
            node.ToJsonString(options).Split(options.NewLine).Select(TerminalText.Escape)
        );
    }
}
