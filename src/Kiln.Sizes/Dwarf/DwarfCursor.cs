using System.Buffers.Binary;
using System.Text;
using Kiln.Core;

namespace Kiln.Sizes.Dwarf;

/// <summary>Reads DWARF's numbers and strings. Unlike <see cref="BufferReader"/>, it throws at the end of the data.</summary>
internal ref struct DwarfCursor
{
    private readonly ReadOnlySpan<byte> _data;

    public DwarfCursor(ReadOnlySpan<byte> data, ulong position)
    {
        _data = data;
        Skip(position);
    }

    public int Position { get; private set; }

    public static DamagedDataException Damaged(string reason) => new(reason);

    public void Skip(ulong count) =>
        Position += count <= (ulong)(_data.Length - Position) ? (int)count : throw Damaged("it is cut short");

    public byte Byte() => Position < _data.Length ? _data[Position++] : throw Damaged("it is cut short");

    public ReadOnlySpan<byte> Bytes(ulong count)
    {
        Skip(count);
        return _data[(Position - (int)count)..Position];
    }

    /// <summary>A little-endian number. Of one with more than eight bytes, the low ones.</summary>
    public ulong Fixed(int size)
    {
        var bytes = Bytes((ulong)size);
        if (size == 4)
        {
            return BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        }

        ulong value = 0;
        for (var index = size - 1; index >= 0; index--)
        {
            value = (value << 8) | bytes[index];
        }

        return value;
    }

    /// <summary>An unsigned LEB128. A signed one has the same length, and the same value unless it is negative.</summary>
    public ulong Variable()
    {
        ulong value = 0;
        for (var shift = 0; ; shift += 7)
        {
            var next = Byte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }
    }

    public void SkipText() =>
        Position += _data[Position..].IndexOf((byte)0) is >= 0 and var length
            ? length + 1
            : throw Damaged("a string has no end");

    public string Text()
    {
        var start = Position;
        SkipText();
        return Encoding.UTF8.GetString(_data[start..(Position - 1)]);
    }

    /// <summary>The length that starts a unit, which also says whether its offsets have four bytes or eight.</summary>
    public (int End, int OffsetSize) UnitLength()
    {
        var length = Fixed(4);
        var offsetSize = length == uint.MaxValue ? 8 : 4;
        length = offsetSize == 8 ? Fixed(8) : length;
        return length <= (ulong)(_data.Length - Position)
            ? (Position + (int)length, offsetSize)
            : throw Damaged("a unit is longer than its section");
    }
}
