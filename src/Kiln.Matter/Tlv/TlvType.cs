namespace Kiln.Matter.Tlv;

/// <summary>Each value is the lowest element type code of its kind; the next ones are its wider forms.</summary>
public enum TlvType : byte
{
    SignedInteger = 0x00,
    UnsignedInteger = 0x04,
    Boolean = 0x08,
    Float = 0x0A,
    String = 0x0C,
    Bytes = 0x10,
    Null = 0x14,
    Structure = 0x15,
    Array = 0x16,
    List = 0x17,
}
