using System.Text;
using Kiln.Core;

namespace Kiln.Matter.Tlv;

/// <summary>Writes TLV, each number and length in its shortest form.</summary>
public sealed class TlvWriter
{
    private readonly BufferWriter _buffer = new();
    private int _depth;

    public int Length => _buffer.Length;

    /// <summary>Encodes one anonymous structure.</summary>
    public static byte[] Encode(Action<TlvWriter> members) =>
        new TlvWriter().Structure(TlvTag.Anonymous, members).ToArray();

    public byte[] ToArray() =>
        _depth == 0 ? _buffer.ToArray() : throw new InvalidOperationException("A TLV container is still open.");

    public TlvWriter UInt(TlvTag tag, ulong value) => Head(tag, TlvType.UnsignedInteger, WidthCode(value), value);

    /// <summary>Writes nothing for null.</summary>
    public TlvWriter OptionalUInt(TlvTag tag, ulong? value) => value is { } present ? UInt(tag, present) : this;

    /// <summary>Writes TLV's null for null.</summary>
    public TlvWriter NullableUInt(TlvTag tag, ulong? value) => value is { } present ? UInt(tag, present) : Null(tag);

    public TlvWriter Int(TlvTag tag, long value) =>
        Head(tag, TlvType.SignedInteger, WidthCode((ulong)(value < 0 ? ~value : value) << 1), (ulong)value);

    public TlvWriter Boolean(TlvTag tag, bool value) => Head(tag, TlvType.Boolean, value ? 1 : 0);

    public TlvWriter Double(TlvTag tag, double value) =>
        Head(tag, TlvType.Float, 1, BitConverter.DoubleToUInt64Bits(value));

    public TlvWriter Null(TlvTag tag) => Head(tag, TlvType.Null);

    public TlvWriter Bytes(TlvTag tag, ReadOnlySpan<byte> value) => WithLength(tag, TlvType.Bytes, value);

    public TlvWriter String(TlvTag tag, string value) => WithLength(tag, TlvType.String, Encoding.UTF8.GetBytes(value));

    /// <summary>Copies an element under another tag.</summary>
    public TlvWriter Element(TlvTag tag, TlvElement element)
    {
        (element.Head with { Tag = tag }).Write(_buffer);
        return Raw(element.Content.Span);
    }

    /// <summary>Appends elements that are already encoded.</summary>
    public TlvWriter Raw(ReadOnlySpan<byte> encoded)
    {
        _buffer.WriteBytes(encoded);
        return this;
    }

    public TlvWriter StartStructure(TlvTag tag = default) => Start(tag, TlvType.Structure);

    public TlvWriter StartArray(TlvTag tag = default) => Start(tag, TlvType.Array);

    public TlvWriter StartList(TlvTag tag = default) => Start(tag, TlvType.List);

    public TlvWriter End()
    {
        _depth = _depth > 0 ? _depth - 1 : throw new InvalidOperationException("No TLV container is open.");
        _buffer.WriteByte(TlvHead.EndOfContainer);
        return this;
    }

    public TlvWriter Structure(TlvTag tag, Action<TlvWriter> members)
    {
        members(StartStructure(tag));
        return End();
    }

    public TlvWriter Array<T>(TlvTag tag, IEnumerable<T> items, Action<TlvWriter, T> writeItem)
    {
        StartArray(tag);
        foreach (var item in items)
        {
            writeItem(this, item);
        }

        return End();
    }

    private static int WidthCode(ulong value) =>
        value switch
        {
            <= byte.MaxValue => 0,
            <= ushort.MaxValue => 1,
            <= uint.MaxValue => 2,
            _ => 3,
        };

    private TlvWriter Start(TlvTag tag, TlvType type)
    {
        _depth++;
        return Head(tag, type);
    }

    private TlvWriter WithLength(TlvTag tag, TlvType type, ReadOnlySpan<byte> content) =>
        Head(tag, type, WidthCode((ulong)content.Length), (ulong)content.Length).Raw(content);

    private TlvWriter Head(TlvTag tag, TlvType type, int variant = 0, ulong value = 0)
    {
        new TlvHead((byte)((int)type + variant), tag, value).Write(_buffer);
        return this;
    }
}
