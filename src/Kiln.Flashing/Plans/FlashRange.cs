namespace Kiln.Flashing;

/// <summary>Addresses as the processor sees them.</summary>
/// <param name="Name">The partition or the memory.</param>
public sealed record FlashRange(string Name, long Address, long Size)
{
    /// <summary>The first address after the range.</summary>
    public long End => Address + Size;

    public override string ToString() => $"{Name} (0x{Address:X}-0x{End - 1:X})";

    internal bool Contains(long address) => address >= Address && address < End;

    internal bool Overlaps(long start, long end) => Math.Max(start, Address) < Math.Min(end, End);
}
