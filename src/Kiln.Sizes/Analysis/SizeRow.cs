namespace Kiln.Sizes;

/// <summary>What the rows of a breakdown are.</summary>
public enum Grouping
{
    Region,
    Section,
    Symbol,
    File,
    Library,
}

/// <summary>One line of a breakdown.</summary>
public sealed record SizeRow(string Name, Usage Usage)
{
    public const string Padding = "[padding]";
    public const string Unnamed = "[padding and unnamed]";
    public const string NoSource = "[no source]";

    /// <summary>For a section or a symbol, where it is while the program runs.</summary>
    public ulong? Address { get; init; }

    /// <summary>For a symbol, the section that it is in.</summary>
    public string? Section { get; init; }

    /// <summary>Keeps the first rows, and sums the others in one more. A count of 0 keeps all.</summary>
    internal static List<SizeRow> Top(List<SizeRow> rows, int count) =>
        count == 0 || rows.Count - 1 <= count
            ? rows
            :
            [
                .. rows[..count],
                new($"[{rows.Count - count:N0} more]", Usage.Sum(rows[count..].Select(row => row.Usage))),
            ];
}
