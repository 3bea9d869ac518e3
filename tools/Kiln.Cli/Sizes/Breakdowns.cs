using System.Globalization;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

/// <summary>Renders the rows of show and diff.</summary>
internal static class Breakdowns
{
    public static JsonObject Add(JsonObject document, List<(Grouping By, IReadOnlyList<SizeRow> Rows)> tables)
    {
        foreach (var (by, rows) in tables)
        {
            document[by == Grouping.Library ? "libraries" : $"{EnumNames.Of(by)}s"] = Json.ArrayOf(rows, ToJson);
        }

        return document;
    }

    // The name comes last, since one of C++ can fill several lines.
    public static void Print(List<(Grouping By, IReadOnlyList<SizeRow> Rows)> tables, Usage total, string format)
    {
        string Number(long bytes) => bytes.ToString(format, CultureInfo.InvariantCulture);
        foreach (var (by, rows) in tables)
        {
            Terminal.Line();
            Terminal.Line($"{"flash",11} {"RAM",11}  {EnumNames.Of(by)}");
            foreach (var (name, usage) in rows.Append(new("total", total)))
            {
                Terminal.Line($"{Number(usage.Flash),11} {Number(usage.Ram),11}  {name}");
            }
        }
    }

    private static JsonObject ToJson(SizeRow row)
    {
        var json = new JsonObject
        {
            ["name"] = row.Name,
            ["flash"] = row.Usage.Flash,
            ["ram"] = row.Usage.Ram,
        };
        json = row.Address is { } address ? json.With("address", address) : json;
        return row.Section is { } section ? json.With("section", section) : json;
    }
}
