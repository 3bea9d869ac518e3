using Kiln.Core;

namespace Kiln.Matter.Tlv;

/// <summary>What stands before an element's content: its type code, its tag, and its number or length.</summary>
internal readonly record struct TlvHead(byte Code, TlvTag Tag, ulong Value)
{
    public const byte EndOfContainer = 0x18;

    public TlvType Type =>
        (TlvType)(
            Code switch
            {
                >= (byte)TlvType.Null => Code,
                >= (byte)TlvType.Boolean and < (byte)TlvType.String => Code & ~1,
                _ => Code & ~3,
            }
        );

    public bool OpensContainer => Type is TlvType.Structure or TlvType.Array or TlvType.List;

    public bool HasLength => Type is TlvType.String or TlvType.Bytes;

    /// <summary>How many bytes <see cref="Value"/> takes on the wire.</summary>
    public int Width => Type is TlvType.Boolean or >= TlvType.Null ? 0 : 1 << (Code & 3);

    public static TlvHead Read(ref BufferReader reader)
    {
        var control = reader.ReadByte();
        var head = new TlvHead((byte)(control & 0x1F), ReadTag(ref reader, control >> 5), 0);
        if (head.Code >= EndOfContainer && control != EndOfContainer)
        {
            reader.Fail();
        }

        return head with
        {
            Value = head.Width switch
            {
                0 => 0,
                1 => reader.ReadByte(),
                2 => reader.ReadUInt16(),
                4 => reader.ReadUInt32(),
                _ => reader.ReadUInt64(),
            },
        };
    }

    public void Write(BufferWriter buffer)
    {
        var wide = Tag.Number > ushort.MaxValue;
        var form = Tag.Kind <= TlvTagKind.Context ? (int)Tag.Kind : (2 * ((int)Tag.Kind - 1)) + (wide ? 1 : 0);
        buffer.WriteByte((byte)((form << 5) | Code));
        if (Tag.Kind == TlvTagKind.FullyQualified)
        {
            buffer.WriteUInt32(Tag.Profile);
        }

        WriteNumber(
            buffer,
            Tag.Number,
            form < 2 ? form
                : wide ? 4
                : 2
        );
        WriteNumber(buffer, Value, Width);
    }

    private static void WriteNumber(BufferWriter buffer, ulong value, int width)
    {
        for (var index = 0; index < width; index++)
        {
            buffer.WriteByte((byte)(value >> (8 * index)));
        }
    }

    private static TlvTag ReadTag(ref BufferReader reader, int form)
    {
        if (form < 2)
        {
            return form == 0 ? TlvTag.Anonymous : reader.ReadByte();
        }

        var kind = (TlvTagKind)((form / 2) + 1);
        var profile = kind == TlvTagKind.FullyQualified ? reader.ReadUInt32() : 0;
        return new TlvTag(kind, form % 2 == 0 ? reader.ReadUInt16() : reader.ReadUInt32(), profile);
    }
}
