namespace Kiln.Images;

/// <summary>
/// How to encrypt an image's firmware: with a new AES key, which only the device's private key can unwrap.
/// </summary>
/// <param name="Key">RSA-2048, P-256 or X25519.</param>
public sealed record ImageEncryption(PublicImageKey Key)
{
    /// <summary>Use AES-256 instead of AES-128.</summary>
    public bool Aes256 { get; init; }

    /// <summary>Wrap the AES key with SHA-512 instead of SHA-256. For X25519 only.</summary>
    public bool HmacSha512 { get; init; }

    /// <summary>
    /// Leave the firmware plain, for the primary slot. The bootloader encrypts it when it swaps it out.
    /// </summary>
    public bool Clear { get; init; }

    /// <summary>The bootloader has BOOT_SWAP_SAVE_ENCTLV, which makes its trailer larger.</summary>
    public bool SavesWrappedKey { get; init; }

    internal int KeyLength => Aes256 ? 32 : 16;
}
