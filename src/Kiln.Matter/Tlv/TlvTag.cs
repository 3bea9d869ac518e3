namespace Kiln.Matter.Tlv;

/// <summary>The name space of a TLV tag.</summary>
public enum TlvTagKind : byte
{
    Anonymous,
    Context,
    CommonProfile,
    ImplicitProfile,
    FullyQualified,
}

/// <summary>The tag of a TLV element. The default is anonymous, and a number converts to a context tag.</summary>
/// <param name="Profile">For a fully qualified tag: the vendor id in the low half, the profile number in the high.</param>
public readonly record struct TlvTag(TlvTagKind Kind, uint Number, uint Profile = 0)
{
    public static TlvTag Anonymous => default;

    public static implicit operator TlvTag(int context) => new(TlvTagKind.Context, checked((byte)context));
}
