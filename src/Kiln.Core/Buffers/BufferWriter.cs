using System.Buffers.Binary;
using System.ComponentModel;

namespace Kiln.Core;

/// <summary>
/// Collects bytes, little-endian unless a method says otherwise. It grows up to <paramref name="limit"/>; a write past
/// that throws and leaves what was written unchanged.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class BufferWriter(int capacity = 256, int limit = int.MaxValue)
{
    private byte[] _buffer = new byte[Math.Min(capacity, limit)];

    public int Length { get; private set; }

    /// <summary>Valid until the next write.</summary>
    public Span<byte> Written => _buffer.AsSpan(0, Length);

    public byte[] ToArray() => Written.ToArray();

    /// <summary>Takes back everything after the first <paramref name="length"/> bytes.</summary>
    public void Truncate(int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)length, (uint)Length, nameof(length));
        Length = length;
    }

    /// <summary>Appends <paramref name="count"/> bytes, all of which the caller must fill.</summary>
    public Span<byte> Reserve(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)(limit - Length), nameof(count));
        if (count > _buffer.Length - Length)
        {
            var doubled = Math.Min(2L * _buffer.Length, Math.Min(limit, Array.MaxLength));
            Array.Resize(ref _buffer, (int)Math.Max(doubled, Length + count));
        }

        Length += count;
        return _buffer.AsSpan(Length - count, count);
    }

    public void WriteBytes(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Reserve(bytes.Length));

    public void Fill(byte value, int count) => Reserve(count).Fill(value);

    public void WriteByte(byte value) => Reserve(1)[0] = value;

    public void WriteUInt16(ushort value) => BinaryPrimitives.WriteUInt16LittleEndian(Reserve(2), value);

    public void WriteUInt32(uint value) => BinaryPrimitives.WriteUInt32LittleEndian(Reserve(4), value);

    public void WriteUInt64(ulong value) => BinaryPrimitives.WriteUInt64LittleEndian(Reserve(8), value);

    public void WriteUInt16BigEndian(ushort value) => BinaryPrimitives.WriteUInt16BigEndian(Reserve(2), value);

    public void WriteUInt32BigEndian(uint value) => BinaryPrimitives.WriteUInt32BigEndian(Reserve(4), value);

    public void WriteUInt64BigEndian(ulong value) => BinaryPrimitives.WriteUInt64BigEndian(Reserve(8), value);
}
