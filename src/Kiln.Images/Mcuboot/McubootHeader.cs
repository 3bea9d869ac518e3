using Kiln.Core;

namespace Kiln.Images;

/// <summary>The flags word of an MCUboot header.</summary>
[Flags]
public enum McubootFlags : uint
{
    None = 0,
    PositionIndependent = 0x1,
    EncryptedAes128 = 0x4,
    EncryptedAes256 = 0x8,
    NonBootable = 0x10,
    RamLoad = 0x20,
    RomFixed = 0x100,
    CompressedLzma1 = 0x200,
    CompressedLzma2 = 0x400,
    CompressedArmThumb = 0x800,
}

/// <summary>The first 32 bytes of an MCUboot image.</summary>
/// <param name="HeaderSize">Where the firmware starts.</param>
/// <param name="ImageSize">The firmware's size, without header and TLVs.</param>
public sealed record McubootHeader(
    uint LoadAddress,
    ushort HeaderSize,
    ushort ProtectedTlvSize,
    uint ImageSize,
    McubootFlags Flags,
    McubootVersion Version
)
{
    public const uint Magic = 0x96F3B83D;

    internal const int Length = 32;

    public bool BigEndian { get; init; }

    internal McubootFields Fields => new(BigEndian);

    internal static McubootHeader Read(ref BufferReader reader)
    {
        var fields = new McubootFields(BigEndian: reader.ReadUInt32() != Magic);
        var header = new McubootHeader(
            fields.Read32(ref reader),
            fields.Read16(ref reader),
            fields.Read16(ref reader),
            fields.Read32(ref reader),
            (McubootFlags)fields.Read32(ref reader),
            fields.ReadVersion(ref reader)
        );
        reader.Skip(4);
        return header with { BigEndian = fields.BigEndian };
    }

    internal byte[] Encode() =>
        [
            .. Fields.Encode32(Magic),
            .. Fields.Encode32(LoadAddress),
            .. Fields.Encode16(HeaderSize),
            .. Fields.Encode16(ProtectedTlvSize),
            .. Fields.Encode32(ImageSize),
            .. Fields.Encode32((uint)Flags),
            .. Fields.Encode(Version),
            0,
            0,
            0,
            0,
        ];
}
