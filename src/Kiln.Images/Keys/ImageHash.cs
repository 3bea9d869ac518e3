using System.Security.Cryptography;

namespace Kiln.Images;

/// <summary>The hash of an MCUboot image. Each value is its length in bits.</summary>
public enum ImageHash
{
    Sha256 = 256,
    Sha384 = 384,
    Sha512 = 512,
}

internal static class ImageHashes
{
    public static HashAlgorithmName Algorithm(this ImageHash hash) => new($"SHA{(int)hash}");

    public static int Length(this ImageHash hash) => (int)hash / 8;

    public static byte[] Of(this ImageHash hash, ReadOnlySpan<byte> data) =>
        CryptographicOperations.HashData(hash.Algorithm(), data);
}
