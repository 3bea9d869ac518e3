using System.Buffers.Binary;
using System.ComponentModel;

namespace Kiln.Core;

/// <summary>
/// Reads bytes with bounds checks, little-endian unless a method says otherwise. A failed read yields zero and sticks:
/// every later read fails too, so a parser can read a whole structure and look at <see cref="Failed"/> once.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref struct BufferReader(ReadOnlySpan<byte> data)
{
    private readonly ReadOnlySpan<byte> _data = data;

    public int Position { get; private set; }

    public bool Failed { get; private set; }

    /// <summary>Zero after a failure, which ends any loop over the remaining bytes.</summary>
    public readonly int Remaining => Failed ? 0 : _data.Length - Position;

    /// <summary>Marks the input as bad for a reason that only the parser knows.</summary>
    public void Fail() => Failed = true;

    /// <summary>Takes a long so that an unchecked 32-bit length field can be passed as it is.</summary>
    public ReadOnlySpan<byte> ReadBytes(long count)
    {
        if (Failed || count < 0 || count > Remaining)
        {
            Failed = true;
            return default;
        }

        var bytes = _data.Slice(Position, (int)count);
        Position += (int)count;
        return bytes;
    }

    public ReadOnlySpan<byte> ReadToEnd() => ReadBytes(Remaining);

    public void Skip(long count) => ReadBytes(count);

    public byte ReadByte() => ReadBytes(1) is [var value] ? value : default;

    public ushort ReadUInt16() => BinaryPrimitives.TryReadUInt16LittleEndian(ReadBytes(2), out var v) ? v : default;

    public uint ReadUInt32() => BinaryPrimitives.TryReadUInt32LittleEndian(ReadBytes(4), out var v) ? v : default;

    public ulong ReadUInt64() => BinaryPrimitives.TryReadUInt64LittleEndian(ReadBytes(8), out var v) ? v : default;

    public ushort ReadUInt16BigEndian() => BinaryPrimitives.ReverseEndianness(ReadUInt16());

    public uint ReadUInt32BigEndian() => BinaryPrimitives.ReverseEndianness(ReadUInt32());
}
