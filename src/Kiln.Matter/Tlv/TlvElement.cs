using System.Numerics;
using System.Text;
using System.Text.Unicode;
using Kiln.Core;

namespace Kiln.Matter.Tlv;

/// <summary>
/// One well-formed TLV element, read in place. Asking for a type, a range or a member that it lacks throws
/// <see cref="TlvException"/>.
/// </summary>
public readonly struct TlvElement
{
    public const int MaxDepth = 32;

    private readonly TlvHead _head;
    private readonly int _contentStart;

    private TlvElement(TlvHead head, int contentStart, ReadOnlyMemory<byte> encoded)
    {
        _head = head;
        _contentStart = contentStart;
        Encoded = encoded;
    }

    /// <summary>The whole element, tag included.</summary>
    public ReadOnlyMemory<byte> Encoded { get; }

    public TlvTag Tag => _head.Tag;

    public TlvType Type => _head.Type;

    public bool IsNull => Type == TlvType.Null;

    /// <summary>The members of a structure, array or list.</summary>
    public IEnumerable<TlvElement> Members => _head.OpensContainer ? Split(Content[..^1]) : throw NotA("container");

    internal TlvHead Head => _head;

    internal ReadOnlyMemory<byte> Content => Encoded[_contentStart..];

    private string Name => Tag.Kind == TlvTagKind.Anonymous ? "A TLV element" : $"TLV field {Tag.Number}";

    /// <summary>The member with this context tag.</summary>
    public TlvElement this[int tag] => Find(tag) ?? throw new TlvException($"TLV field {tag} is missing.");

    /// <summary>Reads data that is exactly one element.</summary>
    public static TlvElement Parse(ReadOnlyMemory<byte> data)
    {
        var element = ParseFirst(data);
        return element.Encoded.Length == data.Length
            ? element
            : throw new TlvException($"{data.Length - element.Encoded.Length} bytes follow the end of the TLV.");
    }

    /// <summary>The member with this context tag, or null if there is none.</summary>
    public TlvElement? Find(int tag)
    {
        var rest = Type is TlvType.Structure or TlvType.List ? Content[..^1] : throw NotA("structure");
        while (!rest.IsEmpty)
        {
            var member = ParseFirst(rest);
            if (member.Tag == tag)
            {
                return member;
            }

            rest = rest[member.Encoded.Length..];
        }

        return null;
    }

    /// <summary>This element, or null where it is TLV's null.</summary>
    public TlvElement? OrNull() => IsNull ? null : this;

    public IEnumerable<TlvElement> AsArray() => Type == TlvType.Array ? Members : throw NotA("array");

    public bool AsBoolean() => Type == TlvType.Boolean ? (_head.Code & 1) != 0 : throw NotA("boolean");

    public byte AsByte() => AsUnsigned<byte>();

    public ushort AsUInt16() => AsUnsigned<ushort>();

    public uint AsUInt32() => AsUnsigned<uint>();

    public ulong AsUInt64() => AsUnsigned<ulong>();

    public long AsInt64()
    {
        var unusedBits = 64 - (8 * _head.Width);
        return Type == TlvType.SignedInteger
            ? (long)(_head.Value << unusedBits) >> unusedBits
            : throw NotA("signed integer");
    }

    public double AsDouble() =>
        Type != TlvType.Float ? throw NotA("floating-point number")
        : _head.Width == 4 ? BitConverter.UInt32BitsToSingle((uint)_head.Value)
        : BitConverter.UInt64BitsToDouble(_head.Value);

    public byte[] AsBytes(int minLength = 0, int maxLength = int.MaxValue) =>
        Type == TlvType.Bytes ? Sized(minLength, maxLength).ToArray() : throw NotA("byte string");

    /// <summary>The lengths count UTF-8 bytes.</summary>
    public string AsString(int minLength = 0, int maxLength = int.MaxValue) =>
        Type == TlvType.String && Utf8.IsValid(Content.Span)
            ? Encoding.UTF8.GetString(Sized(minLength, maxLength))
            : throw NotA("UTF-8 string");

    private static IEnumerable<TlvElement> Split(ReadOnlyMemory<byte> rest)
    {
        while (!rest.IsEmpty)
        {
            var member = ParseFirst(rest);
            yield return member;
            rest = rest[member.Encoded.Length..];
        }
    }

    private static TlvElement ParseFirst(ReadOnlyMemory<byte> data)
    {
        var reader = new BufferReader(data.Span);
        var first = TlvHead.Read(ref reader);
        var contentStart = reader.Position;
        var depth = 0;
        for (var head = first; !reader.Failed; head = TlvHead.Read(ref reader))
        {
            reader.Skip(head.HasLength ? (long)head.Value : 0);
            depth +=
                head.OpensContainer ? 1
                : head.Code == TlvHead.EndOfContainer ? -1
                : 0;
            if (depth > MaxDepth)
            {
                throw new TlvException($"The TLV nests deeper than {MaxDepth} levels.");
            }

            if (depth <= 0)
            {
                break;
            }
        }

        return !reader.Failed && depth == 0
            ? new TlvElement(first, contentStart, data[..reader.Position])
            : throw new TlvException($"The TLV is cut short or malformed at byte {reader.Position}.");
    }

    private T AsUnsigned<T>()
        where T : IBinaryInteger<T>, IMinMaxValue<T> =>
        Type != TlvType.UnsignedInteger ? throw NotA("unsigned integer")
        : _head.Value <= ulong.CreateTruncating(T.MaxValue) ? T.CreateTruncating(_head.Value)
        : throw new TlvException($"{Name} is {_head.Value}, above its limit of {T.MaxValue}.", outOfRange: true);

    private ReadOnlySpan<byte> Sized(int minLength, int maxLength) =>
        Content.Length >= minLength && Content.Length <= maxLength
            ? Content.Span
            : throw new TlvException(
                $"{Name} has {Content.Length} bytes, not {minLength} to {maxLength}.",
                outOfRange: true
            );

    private TlvException NotA(string expected) => new($"{Name} is not the {expected} that it should be.");
}
