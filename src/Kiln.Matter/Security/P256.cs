using System.Security.Cryptography;
using Kiln.Core;
using Org.BouncyCastle.Crypto.EC;
using Org.BouncyCastle.Math;

namespace Kiln.Matter.Security;

/// <summary>A P-256 key pair in Matter's raw forms: a 32-byte scalar and a 65-byte uncompressed point.</summary>
internal sealed record P256KeyPair(byte[] PrivateKey, byte[] PublicKey)
{
    public static P256KeyPair Generate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var parameters = key.ExportParameters(includePrivateParameters: true);
        return new(parameters.D!, [0x04, .. parameters.Q.X!, .. parameters.Q.Y!]);
    }

    public static P256KeyPair FromPrivateKey(byte[] scalar)
    {
        var curve = CustomNamedCurves.GetByName("secp256r1");
        var point = curve.G.Multiply(new BigInteger(1, scalar));
        return scalar.Length == 32 && !point.IsInfinity
            ? new(scalar, point.GetEncoded(compressed: false))
            : throw new DamagedDataException("A private key is not one on P-256.");
    }

    public ECDsa Open() => ECDsa.Create(P256.Parameters(PublicKey, PrivateKey));

    /// <summary>Returns r and s side by side unless told otherwise.</summary>
    public byte[] Sign(
        ReadOnlySpan<byte> message,
        DSASignatureFormat format = DSASignatureFormat.IeeeP1363FixedFieldConcatenation
    )
    {
        using var key = Open();
        return key.SignData(message, HashAlgorithmName.SHA256, format);
    }

    public byte[] Agree(byte[] peerPublicKey)
    {
        using var own = ECDiffieHellman.Create(P256.Parameters(PublicKey, PrivateKey));
        using var peer = P256.Import(peerPublicKey, ECDiffieHellman.Create);
        using var peerKey = peer.PublicKey;
        return own.DeriveRawSecretAgreement(peerKey);
    }
}

internal static class P256
{
    public const int PointLength = 65;
    public const int SignatureLength = 64;

    public static bool Verify(
        byte[] publicKey,
        ReadOnlySpan<byte> message,
        ReadOnlySpan<byte> signature,
        DSASignatureFormat format = DSASignatureFormat.IeeeP1363FixedFieldConcatenation
    )
    {
        using var key = Import(publicKey, ECDsa.Create);
        return key.VerifyData(message, signature, HashAlgorithmName.SHA256, format);
    }

    public static T Import<T>(byte[] publicKey, Func<ECParameters, T> create)
    {
        try
        {
            return create(Parameters(publicKey, null));
        }
        catch (Exception error) when (error is CryptographicException or PlatformNotSupportedException)
        {
            // Windows reports a point that is off the curve as an unsupported curve.
            throw new DamagedDataException("A public key is not a point on P-256.", error);
        }
    }

    public static ECParameters Parameters(byte[] publicKey, byte[]? privateKey) =>
        publicKey is [0x04, ..] and { Length: PointLength }
            ? new()
            {
                Curve = ECCurve.NamedCurves.nistP256,
                Q = new() { X = publicKey[1..33], Y = publicKey[33..] },
                D = privateKey,
            }
            : throw new DamagedDataException("A public key is not an uncompressed P-256 point.");
}
