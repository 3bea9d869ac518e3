using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Digests;

namespace Kiln.Images;

/// <summary>The numbers of IANA's Named Information Hash Algorithm Registry.</summary>
public enum OtaDigestType : byte
{
    Sha256 = 1,
    Sha256Cut128,
    Sha256Cut120,
    Sha256Cut96,
    Sha256Cut64,
    Sha256Cut32,
    Sha384,
    Sha512,
    Sha3With224,
    Sha3With256,
    Sha3With384,
    Sha3With512,
}

/// <summary>The name and hash function of each <see cref="OtaDigestType"/>.</summary>
public static class OtaDigestTypes
{
    /// <summary>Every type. Listed without reflection, which is slow to start.</summary>
    public static IEnumerable<OtaDigestType> All
    {
        get
        {
            for (var type = OtaDigestType.Sha256; type.IsKnown(); type++)
            {
                yield return type;
            }
        }
    }

    /// <summary>The name that ota_image_tool.py uses, such as <c>sha3_256</c>.</summary>
    public static string Name(this OtaDigestType type) =>
        type switch
        {
            OtaDigestType.Sha256 or OtaDigestType.Sha384 or OtaDigestType.Sha512 => $"sha{type.Bits()}",
            < OtaDigestType.Sha384 => $"sha256_{type.Bits()}",
            _ => $"sha3_{type.Bits()}",
        };

    internal static bool IsKnown(this OtaDigestType type) =>
        type is >= OtaDigestType.Sha256 and <= OtaDigestType.Sha3With512;

    internal static int Bits(this OtaDigestType type) =>
        ((ReadOnlySpan<short>)[256, 128, 120, 96, 64, 32, 384, 512, 224, 256, 384, 512])[(int)type - 1];

    internal static byte[] Of(this OtaDigestType type, ReadOnlySpan<byte> data) =>
        type switch
        {
            < OtaDigestType.Sha384 => SHA256.HashData(data)[..(type.Bits() / 8)],
            OtaDigestType.Sha384 => SHA384.HashData(data),
            OtaDigestType.Sha512 => SHA512.HashData(data),
            _ => Sha3(type.Bits(), data),
        };

    // The framework has no SHA3-224, and no SHA-3 at all on macOS.
    private static byte[] Sha3(int bits, ReadOnlySpan<byte> data)
    {
        var (sha3, digest) = (new Sha3Digest(bits), new byte[bits / 8]);
        sha3.BlockUpdate(data);
        sha3.DoFinal(digest);
        return digest;
    }
}
