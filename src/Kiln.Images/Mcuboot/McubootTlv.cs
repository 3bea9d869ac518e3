namespace Kiln.Images;

/// <summary>The types that MCUboot defines. Those from 0xA0 to 0xFFFE are left to vendors.</summary>
public enum McubootTlvType : ushort
{
    KeyHash = 0x01,
    PublicKey = 0x02,
    Sha256 = 0x10,
    Sha384 = 0x11,
    Sha512 = 0x12,
    Rsa2048Signature = 0x20,
    EcdsaSignature = 0x22,
    Rsa3072Signature = 0x23,
    Ed25519Signature = 0x24,
    PureSignature = 0x25,
    EncryptedKeyRsa = 0x30,
    EncryptedKeyWrap = 0x31,
    EncryptedKeyP256 = 0x32,
    EncryptedKeyX25519 = 0x33,
    EncryptedKeyX25519Sha512 = 0x34,
    Dependency = 0x40,
    SecurityCounter = 0x50,
    BootRecord = 0x60,
    DecompressedSize = 0x70,
    DecompressedHash = 0x71,
    DecompressedSignature = 0x72,
    CompressedSize = 0x73,
    VendorUuid = 0x74,
    ClassUuid = 0x75,
}

/// <summary>One of the records that follow an image's firmware.</summary>
public sealed record McubootTlv(McubootTlvType Type, ReadOnlyMemory<byte> Value)
{
    /// <summary>The name that imgtool prints.</summary>
    public string Name =>
        Type switch
        {
            McubootTlvType.KeyHash => "KEYHASH",
            McubootTlvType.PublicKey => "PUBKEY",
            McubootTlvType.Sha256 => "SHA256",
            McubootTlvType.Sha384 => "SHA384",
            McubootTlvType.Sha512 => "SHA512",
            McubootTlvType.Rsa2048Signature => "RSA2048",
            McubootTlvType.EcdsaSignature => "ECDSASIG",
            McubootTlvType.Rsa3072Signature => "RSA3072",
            McubootTlvType.Ed25519Signature => "ED25519",
            McubootTlvType.PureSignature => "SIG_PURE",
            McubootTlvType.EncryptedKeyRsa => "ENCRSA2048",
            McubootTlvType.EncryptedKeyWrap => "ENCKW",
            McubootTlvType.EncryptedKeyP256 => "ENCEC256",
            McubootTlvType.EncryptedKeyX25519 => "ENCX25519",
            McubootTlvType.EncryptedKeyX25519Sha512 => "ENCX25519_SHA512",
            McubootTlvType.Dependency => "DEPENDENCY",
            McubootTlvType.SecurityCounter => "SEC_CNT",
            McubootTlvType.BootRecord => "BOOT_RECORD",
            McubootTlvType.DecompressedSize => "DECOMP_SIZE",
            McubootTlvType.DecompressedHash => "DECOMP_SHA",
            McubootTlvType.DecompressedSignature => "DECOMP_SIGNATURE",
            McubootTlvType.CompressedSize => "COMP_DEC_SIZE",
            McubootTlvType.VendorUuid => "UUID_VID",
            McubootTlvType.ClassUuid => "UUID_CID",
            _ => "UNKNOWN",
        };

    internal bool IsHash => Type is >= McubootTlvType.Sha256 and <= McubootTlvType.Sha512;

    internal bool IsSignature => Type is >= McubootTlvType.Rsa2048Signature and <= McubootTlvType.Ed25519Signature;

    internal static McubootTlvType TypeOf(ImageHash hash) => McubootTlvType.Sha256 + (ushort)(((int)hash - 256) / 128);

    internal static ImageHash HashOf(McubootTlvType type) => (ImageHash)(256 + (128 * (type - McubootTlvType.Sha256)));

    internal static McubootTlvType SignatureTypeOf(KeyType key) =>
        key switch
        {
            KeyType.Rsa2048 => McubootTlvType.Rsa2048Signature,
            KeyType.Rsa3072 => McubootTlvType.Rsa3072Signature,
            KeyType.EcdsaP256 or KeyType.EcdsaP384 => McubootTlvType.EcdsaSignature,
            _ => McubootTlvType.Ed25519Signature,
        };
}
