using Kiln.Core;

namespace Kiln.Images;

/// <summary>Makes MCUboot images, with the bytes that imgtool gives them.</summary>
public static class McubootSigner
{
    /// <param name="firmware">Its gaps are filled with 0xFF. For a flat binary, use <see cref="MemoryImage.FromBytes"/>.</param>
    /// <param name="signer">Null makes an image with a hash only.</param>
    public static async Task<SignedImage> SignAsync(
        MemoryImage firmware, McubootOptions options, IImageSigner? signer, CancellationToken cancellation = default)
    {
        var draft = ImageDraft.Of(firmware, options, signer?.PublicKey);
        var request = draft.ToRequest();
        var signature = await SignatureAsync(request, options, signer, cancellation);
        var address = !options.AddHeader || firmware.Start == 0 ? firmware.Start : firmware.Start - (long)options.HeaderSize;
        return new SignedImage(draft.Finish(request, signature), options, address, signature, keyLength: 0);
    }

    private static async Task<byte[]> SignatureAsync(
        SigningRequest request, McubootOptions options, IImageSigner? signer, CancellationToken cancellation)
    {
        if (signer is null)
        {
            return options.Pure ? throw new InputException("A pure signature needs an ed25519 key.") : [];
        }

        var key = signer.PublicKey;
        var signature = await signer.SignAsync(request, cancellation);
        if (!key.Verifies(request, signature))
        {
            throw new SignatureException(
                $"The signature that Kiln was given is not valid for this image and the {key}. Check that it was " +
                "made with that key, over the same firmware and options.");
        }

        var longest = key.Type == KeyType.EcdsaP256 ? 72 : 103;
        return options.PadSignature && key.Type.IsEcdsa()
            ? [.. signature, .. new byte[Math.Max(0, longest - signature.Length)]]
            : signature;
    }
}
