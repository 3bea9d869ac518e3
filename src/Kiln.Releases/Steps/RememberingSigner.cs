using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>
/// Gives an image its last signature again for as long as that is valid. An unchanged build then keeps its bytes, and
/// costs no call to an HSM.
/// </summary>
internal sealed class RememberingSigner(IImageSigner signer, string path, Action onSigning) : IImageSigner
{
    public PublicImageKey PublicKey => signer.PublicKey;

    public async Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default)
    {
        if (File.Exists(path) && InputFile.ReadBytes(path) is var last && PublicKey.Verifies(request, last))
        {
            return last;
        }

        onSigning();
        var signature = await signer.SignAsync(request, cancellation);
        AtomicFile.Write(path, signature);
        return signature;
    }
}
