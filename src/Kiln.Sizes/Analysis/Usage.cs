namespace Kiln.Sizes;

/// <summary>Bytes of flash and of RAM. Initialised data counts in both.</summary>
public readonly record struct Usage(long Flash, long Ram)
{
    public static Usage operator +(Usage left, Usage right) => new(left.Flash + right.Flash, left.Ram + right.Ram);

    public static Usage operator -(Usage left, Usage right) => new(left.Flash - right.Flash, left.Ram - right.Ram);

    /// <summary>What rows are ranked by.</summary>
    internal long Weight => Math.Max(Math.Abs(Flash), Math.Abs(Ram));

    public static Usage Sum(IEnumerable<Usage> parts) => parts.Aggregate(default(Usage), (sum, part) => sum + part);
}
