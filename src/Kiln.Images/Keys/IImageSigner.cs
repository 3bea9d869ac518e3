namespace Kiln.Images;

/// <summary>Something that holds a private key, here or elsewhere. Kiln verifies each signature that it returns.</summary>
public interface IImageSigner
{
    PublicImageKey PublicKey { get; }

    /// <returns>For ECDSA a DER signature, for RSA one with PSS and a 32-byte salt, for Ed25519 its 64 bytes.</returns>
    Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default);
}
