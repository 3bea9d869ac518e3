using System.ComponentModel;
using System.Text;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>The values of <c>--output-format</c>.</summary>
public enum TableFormat
{
    Text,
    Markdown,
    Csv,
    Tsv,
    JsonRecords,
    JsonSplit,
    JsonIndex,
    JsonColumns,
    JsonValues,
    JsonTable,
}

/// <summary>Names the formats of tables, and writes them.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class TableFormats
{
    /// <summary>Spelled as the SDK spells them.</summary>
    public static IEnumerable<string> Names => EnumNames.All<TableFormat>().Select(name => name.Replace('-', '_'));

    /// <summary>Also takes the SDK's names for text and Markdown.</summary>
    public static TableFormat Parse(string name) =>
        name.ToLowerInvariant() switch
        {
            "simple" or "plain" => TableFormat.Text,
            "pipe" or "github" => TableFormat.Markdown,
            "json" => TableFormat.JsonRecords,
            _ => EnumNames.Parse<TableFormat>(name)
                ?? throw new InputException(
                    $"--output-format takes {string.Join(", ", Names)}, not '{name}'.{Spelling.Suggestion(name, Names)}"
                ),
        };

    public static string Write(this TableFormat format, IReadOnlyList<SizeTable> tables) =>
        format switch
        {
            TableFormat.Text => string.Join(
                '\n',
                tables.Select(table => $"{TerminalText.Escape(table.Title)}\n\n{Aligned(table)}")
            ),
            TableFormat.Markdown => string.Join(
                '\n',
                tables.Select(table => $"### {Markdown.Escape(table.Title)}\n\n{Markdown.Table(table)}")
            ),
            TableFormat.Csv => string.Join("\r\n", tables.Select(table => Separated(table, Csv.Line))),
            TableFormat.Tsv => string.Join("\r\n", tables.Select(table => Separated(table, Csv.TabLine))),
            _ => JsonFrames.Write(tables, format),
        };

    private static string Separated(SizeTable table, Func<IEnumerable<string>, string> line) =>
        string.Concat(
            table
                .Rows.Select(row => row.Select(cell => SizeTable.Text(cell, SizeTable.FullFraction)))
                .Prepend(table.Columns)
                .Select(cells => line(cells.Select(TerminalText.Escape)))
        );

    private static string Aligned(SizeTable table)
    {
        var rows = table
            .Rows.Select(row => row.Select(cell => SizeTable.Text(cell)))
            .Prepend(table.Columns)
            .Select(cells => cells.Select(TerminalText.Escape).ToArray())
            .ToList();
        var columns = table
            .Columns.Select((_, column) => (Width: rows.Max(row => row[column].Length), Right: table.IsNumeric(column)))
            .ToList();
        var text = new StringBuilder();
        foreach (var row in rows)
        {
            var cells = row.Zip(columns, (cell, column) =>
                column.Right ? cell.PadLeft(column.Width) : cell.PadRight(column.Width)
            );
            text.Append(string.Join("  ", cells).TrimEnd()).Append('\n');
        }

        return text.ToString();
    }
}
