using Kiln.Core;

namespace Kiln.Images;

/// <summary>A signature that was made elsewhere, over what <see cref="McubootSigner.Prepare"/> gave.</summary>
/// <param name="signature">Raw, Base64 or hexadecimal; for ECDSA, DER or the two numbers side by side.</param>
/// <param name="name">What to call the signature in an error.</param>
public sealed class FixedSigner(PublicImageKey publicKey, byte[] signature, string name) : IImageSigner
{
    public PublicImageKey PublicKey => publicKey;

    public static FixedSigner Load(PublicImageKey publicKey, string path) =>
        new(publicKey, InputFile.ReadBytes(path, SignatureForms.SizeLimit), path);

    public Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default) =>
        Task.FromResult(SignatureForms.Valid(signature, request, publicKey, name));
}
