using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>
/// The key file that the SDK gets. Every SDK signs with the file that it builds into MCUboot, and fails without its
/// private half. So for a signer command it gets a placeholder of the same type, whose public half is then replaced
/// in the bootloader: MCUboot keeps its key as plain bytes, and hashes them at each start.
/// </summary>
internal sealed record SdkKey(string Path, PublicImageKey Public, PublicImageKey Real)
{
    public static SdkKey For(SigningKey key, WorkFolder work)
    {
        if (!key.IsRemote)
        {
            return new(key.Path, key.PublicKey, key.PublicKey);
        }

        var path = System.IO.Path.Join(work.Path, $"placeholder-{key.PublicKey.Type.Name()}.pem");
        if (!File.Exists(path))
        {
            PrivateImageKey.Generate(key.PublicKey.Type).Save(path);
        }

        return new(path, PublicImageKey.Load(path), key.PublicKey);
    }

    /// <summary>The name of the key's type in MCUboot's options.</summary>
    public string TypeOption =>
        Public.Type switch
        {
            KeyType.EcdsaP256 => "ECDSA_P256",
            KeyType.Rsa2048 => "RSA",
            KeyType.Ed25519 => "ED25519",
            var other => throw new InputException(
                $"The key is of type {other.Name()}, but the west builder takes ecdsa-p256, rsa-2048 or ed25519."
            ),
        };

    /// <summary>The bootloader with the real key wherever it has the placeholder.</summary>
    public MemoryImage Restore(MemoryImage bootloader)
    {
        if (Public.Hash == Real.Hash)
        {
            return bootloader;
        }

        if (Public.Encoded.Length != Real.Encoded.Length)
        {
            throw new InputException($"The {Real} has an unusual exponent. Use an RSA key with the exponent 65537.");
        }

        MemorySegment Replace(MemorySegment segment)
        {
            var bytes = segment.Data.ToArray();
            while (bytes.AsSpan().IndexOf(Public.Encoded.Span) is var at and >= 0)
            {
                Real.Encoded.CopyTo(bytes.AsMemory(at));
            }

            return segment with
            {
                Data = bytes,
            };
        }

        return MemoryImage.FromSegments(bootloader.Segments.Select(Replace), bootloader.Name);
    }
}
