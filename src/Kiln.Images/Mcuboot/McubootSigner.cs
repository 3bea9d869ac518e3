using Kiln.Core;

namespace Kiln.Images;

/// <summary>Makes MCUboot images, with the bytes that imgtool gives them.</summary>
public static class McubootSigner
{
    /// <param name="firmware">
    /// Its gaps are filled with 0xFF. For a flat binary, use <see cref="MemoryImage.FromBytes"/>.
    /// </param>
    /// <param name="signer">Null makes an image with a hash only. For a compressed image it is asked twice.</param>
    public static async Task<SignedImage> SignAsync(
        MemoryImage firmware,
        McubootOptions options,
        IImageSigner? signer,
        CancellationToken cancellation = default
    )
    {
        var draft = ImageDraft.Of(firmware, options, signer?.PublicKey);
        if (options.Compression != ImageCompression.None)
        {
            var expanded = draft.ToRequest();
            var expandedSignature = await SignatureAsync(expanded, options, signer, cancellation);
            draft.RequireFit(expanded.Payload.Length + draft.PlainTlvs(expanded, expandedSignature, null).Length, null);
            draft = McubootCompression.Compress(draft, expanded.Digest, expandedSignature) ?? draft;
        }

        draft = draft.PaddedForEncryption();
        var (request, buffer) = draft.Assemble();
        var signature = await SignatureAsync(request, options, signer, cancellation);
        var address =
            !options.AddHeader || firmware.Start == 0 ? firmware.Start : firmware.Start - (long)options.HeaderSize;
        return new SignedImage(draft.Finish(request, buffer, signature), options, address, signature);
    }

    /// <summary>What <see cref="SignAsync"/> will ask to have signed, for a signature that is made elsewhere.</summary>
    /// <param name="key">The key decides the default hash, and a boot record names it.</param>
    public static SigningRequest Prepare(MemoryImage firmware, McubootOptions options, PublicImageKey? key)
    {
        if (options.Compression != ImageCompression.None)
        {
            throw new InputException(
                "A compressed image has two signatures, one inside the other, so it has no single vector to sign. "
                    + "Leave out --compression, or use a signer command."
            );
        }

        return key is null && options.BootRecord is not null
            ? throw new InputException(
                "A boot record names the signing key. Give its public half with --fix-sig-pubkey."
            )
            : ImageDraft.Of(firmware, options, key).PaddedForEncryption().ToRequest();
    }

    private static async Task<byte[]> SignatureAsync(
        SigningRequest request,
        McubootOptions options,
        IImageSigner? signer,
        CancellationToken cancellation
    )
    {
        var problem = signer switch
        {
            null when options.Pure => "A pure signature needs an ed25519 key.",
            FixedSigner when options.Compression != ImageCompression.None =>
                "A compressed image needs two signatures, and --fix-sig gives one. Leave out --compression, "
                    + "or use a signer command.",
            PrivateImageKey { Type: KeyType.EcdsaP256 } when request.Hash != ImageHash.Sha256 =>
                "An ecdsa-p256 key signs SHA-256 only. Leave out --sha.",
            _ => null,
        };
        if (signer is null || problem is not null)
        {
            return problem is null ? [] : throw new InputException(problem);
        }

        var signature = await signer.SignVerifiedAsync(request, cancellation);
        var longest = signer.PublicKey.Type == KeyType.EcdsaP256 ? 72 : 103;
        return options.PadSignature && signer.PublicKey.Type.IsEcdsa()
            ? [.. signature, .. new byte[Math.Max(0, longest - signature.Length)]]
            : signature;
    }
}
