namespace Kiln.Sizes;

internal sealed record NamedRange(ulong Start, ulong End, string Name);

/// <summary>Names by address. Where ranges overlap, the one that starts later takes over.</summary>
internal sealed class AddressRanges
{
    private readonly NamedRange[] _ranges;
    private readonly ulong[] _starts;

    public AddressRanges(IEnumerable<NamedRange> ranges)
    {
        _ranges = [.. ranges.DistinctBy(range => range.Start).OrderBy(range => range.Start)];
        _starts = Array.ConvertAll(_ranges, range => range.Start);
    }

    public string? At(ulong address) =>
        Before(address) is >= 0 and var index && address < _ranges[index].End ? _ranges[index].Name : null;

    /// <summary>How many of the bytes from one address up to another have each name. The sizes add up.</summary>
    public IEnumerable<(string? Name, long Size)> Divide(ulong from, ulong to)
    {
        while (from < to)
        {
            var (index, name) = (Before(from), At(from));
            var next = Math.Min(to, index + 1 < _starts.Length ? _starts[index + 1] : to);
            var end = name is null ? next : Math.Min(next, _ranges[index].End);
            yield return (name, (long)(end - from));
            from = end;
        }
    }

    private int Before(ulong address)
    {
        var found = Array.BinarySearch(_starts, address);
        return found < 0 ? ~found - 1 : found;
    }
}
