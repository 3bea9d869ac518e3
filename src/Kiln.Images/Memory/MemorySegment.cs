namespace Kiln.Images;

/// <summary>Bytes that lie one after another in a 32-bit address space.</summary>
public readonly record struct MemorySegment(uint Address, ReadOnlyMemory<byte> Data)
{
    /// <summary>The address after the last byte, which can be 2^32.</summary>
    public long End => (long)Address + Data.Length;
}
