using System.Globalization;

namespace Kiln.Sizes;

/// <summary>The result of a query. A cell is a string, a long, a double for a percentage, or null.</summary>
public sealed record SizeTable(string Title, IReadOnlyList<string> Columns, IReadOnlyList<object?[]> Rows)
{
    /// <summary>As many digits as pandas gives in JSON.</summary>
    internal const string FullFraction = "0.0#########";

    /// <summary>Its key among the frames of the JSON output. Default: query1, query2 and so on.</summary>
    public string? Name { get; init; }

    internal static string Text(object? cell, string fraction = "0.0") =>
        cell switch
        {
            double.PositiveInfinity => "inf",
            double number => number.ToString(fraction, CultureInfo.InvariantCulture),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    internal bool IsNumeric(int column) => Rows.Any(row => row[column] is long or double);
}
