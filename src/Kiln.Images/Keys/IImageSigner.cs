namespace Kiln.Images;

/// <summary>
/// Something that holds a private key, here or elsewhere. Kiln verifies each signature that it returns.
/// </summary>
public interface IImageSigner
{
    PublicImageKey PublicKey { get; }

    /// <returns>For ECDSA a DER signature, for RSA one with PSS and a 32-byte salt, for Ed25519 its 64 bytes.</returns>
    Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default);
}

internal static class ImageSigners
{
    public static async Task<byte[]> SignVerifiedAsync(
        this IImageSigner signer,
        SigningRequest request,
        CancellationToken cancellation
    )
    {
        var signature = await signer.SignAsync(request, cancellation);
        return signer.PublicKey.Verifies(request, signature)
            ? signature
            : throw Invalid("the signer", signer.PublicKey);
    }

    public static SignatureException Invalid(string source, PublicImageKey key) =>
        new(
            $"The signature from {source} is not valid for this image and the {key}. Check that it was made with that key, "
                + $"over the same firmware and options{(key.Type.IsRsa() ? ", with PSS padding and a 32-byte salt" : "")}."
        );
}
