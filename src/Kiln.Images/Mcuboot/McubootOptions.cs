using Kiln.Core;

namespace Kiln.Images;

/// <summary>Whether an image fills its slot, and what its trailer then asks of the bootloader.</summary>
public enum SlotPadding
{
    /// <summary>The file ends with the image's TLVs.</summary>
    None,

    /// <summary>The file fills the slot and ends with the trailer's magic, which asks for a test swap.</summary>
    Pad,

    /// <summary>As <see cref="Pad"/>, and a HEX file also holds the erased image-ok field.</summary>
    Test,

    /// <summary>As <see cref="Pad"/>, and the image is marked as good, so it is never reverted.</summary>
    Confirmed,
}

/// <summary>How to make an MCUboot image. The defaults are imgtool's.</summary>
public sealed record McubootOptions
{
    public required McubootVersion Version { get; init; }

    public required int HeaderSize { get; init; }

    /// <summary>Zero skips the check that the image fits.</summary>
    public required long SlotSize { get; init; }

    /// <summary>Put the header before the firmware. Otherwise the firmware must start with that many zeros.</summary>
    public bool AddHeader { get; init; }

    public SlotPadding Padding { get; init; }

    /// <summary>The flash's write size.</summary>
    public int Alignment { get; init; } = 1;

    /// <summary>The size of a trailer field. Default: the write size, and at least 8.</summary>
    public int? MaxAlignment { get; init; }

    public int MaxSectors { get; init; } = 128;

    public bool OverwriteOnly { get; init; }

    public byte ErasedValue { get; init; } = 0xFF;

    public bool BigEndian { get; init; }

    /// <summary>Where in RAM the bootloader puts the image; zero for one that runs from flash.</summary>
    public uint LoadAddress { get; init; }

    /// <summary>The only flash address from which the image can run; zero for any.</summary>
    public uint RomFixedAddress { get; init; }

    public bool NonBootable { get; init; }

    public uint? SecurityCounter { get; init; }

    /// <summary>The image's role in a measured boot, in at most 12 characters.</summary>
    public string? BootRecord { get; init; }

    public IReadOnlyList<McubootDependency> Dependencies { get; init; } = [];

    /// <summary>A UUID, or a domain name from which one is derived.</summary>
    public string? VendorId { get; init; }

    /// <summary>A UUID, or a name from which one is derived under <see cref="VendorId"/>.</summary>
    public string? ClassId { get; init; }

    /// <summary>Protected TLVs with types from 0xA0 to 0xFFFE.</summary>
    public IReadOnlyList<McubootTlv> CustomTlvs { get; init; } = [];

    /// <summary>Default: SHA-384 for P-384, SHA-512 for a pure signature, else SHA-256.</summary>
    public ImageHash? Hash { get; init; }

    /// <summary>Sign the image itself instead of its hash. For Ed25519 only.</summary>
    public bool Pure { get; init; }

    /// <summary>Store the whole public key instead of its hash.</summary>
    public bool EmbedPublicKey { get; init; }

    /// <summary>Pad an ECDSA signature to its greatest length, as MCUboot before 1.5 needs.</summary>
    public bool PadSignature { get; init; }

    public ImageEncryption? Encryption { get; init; }

    /// <summary>Firmware that compression would not make smaller stays as it is.</summary>
    public ImageCompression Compression { get; init; }

    internal int FieldSize => MaxAlignment ?? Math.Max(8, Alignment);

    internal McubootFields Fields => new(BigEndian);

    internal void Validate(KeyType? signing)
    {
        Require(
            HeaderSize is >= McubootHeader.Length and <= ushort.MaxValue,
            $"The header size is {HeaderSize}, but must be 32 to 65,535."
        );
        Require(SlotSize is >= 0 and <= uint.MaxValue, $"The slot size is {SlotSize}, but must fit 32 bits.");
        Require(SlotSize > 0 || Padding == SlotPadding.None, "Padding needs a slot size.");
        Require(
            Alignment is 1 or 2 or 4 or 8 or 16 or 32,
            $"The alignment is {Alignment}, but must be 1, 2, 4, 8, 16 or 32."
        );
        Require(FieldSize is 8 or 16 or 32, $"The maximum alignment is {FieldSize}, but must be 8, 16 or 32.");
        Require(MaxSectors >= 0, $"The number of sectors is {MaxSectors}, but cannot be negative.");
        Require(ErasedValue is 0 or 0xFF, $"The erased value is 0x{ErasedValue:X}, but must be 0 or 0xFF.");
        Require(
            LoadAddress == 0 || RomFixedAddress == 0,
            "An image has a load address or a fixed ROM address, not both."
        );
        Require(
            BootRecord is not { Length: > 12 },
            $"The boot record's type '{BootRecord}' is longer than 12 characters."
        );
        HashSet<int> types = [];
        foreach (var tlv in CustomTlvs)
        {
            var type = (int)tlv.Type;
            Require(
                type is >= McubootTlvArea.FirstCustomType and <= 0xFFFE,
                $"A custom TLV has type 0x{type:X}, but must have 0xA0 to 0xFFFE."
            );
            Require(types.Add(type), $"The custom TLV 0x{type:X} is given more than once.");
        }

        if (Encryption?.Key.Type is { } encrypting)
        {
            Require(
                encrypting is KeyType.Rsa2048 or KeyType.EcdsaP256 or KeyType.X25519,
                $"MCUboot encrypts with an rsa-2048, ecdsa-p256 or x25519 key, not with {encrypting.Name()}."
            );
            Require(
                signing is null or KeyType.Ed25519
                    || signing == encrypting
                    || (signing.Value.IsRsa() && encrypting.IsRsa()),
                $"An image signed with {signing?.Name()} cannot be encrypted with {encrypting.Name()}. "
                    + "Use keys of one kind."
            );
            Require(
                !Encryption.HmacSha512 || encrypting == KeyType.X25519,
                "--hmac-sha 512 needs an x25519 encryption key."
            );
        }
    }

    internal ImageHash HashFor(KeyType? key)
    {
        Require(key != KeyType.X25519, "An x25519 key encrypts, but cannot sign.");
        Require(!Pure || key is null or KeyType.Ed25519, $"A pure signature needs an ed25519 key, not {key?.Name()}.");
        ImageHash[] allowed = key switch
        {
            null => [ImageHash.Sha256, ImageHash.Sha384, ImageHash.Sha512],
            KeyType.Ed25519 when Pure => [ImageHash.Sha512],
            KeyType.Ed25519 or KeyType.EcdsaP256 => [ImageHash.Sha256, ImageHash.Sha512],
            KeyType.EcdsaP384 => [ImageHash.Sha384],
            _ => [ImageHash.Sha256],
        };
        return Hash is null || allowed.Contains(Hash.Value)
            ? Hash ?? allowed[0]
            : throw new InputException(
                $"This {key?.Name()} signature goes with SHA-{string.Join(" or SHA-", allowed.Select(h => (int)h))}, "
                    + $"not SHA-{(int)Hash}."
            );
    }

    private static void Require(bool condition, string problem)
    {
        if (!condition)
        {
            throw new InputException(problem);
        }
    }
}
