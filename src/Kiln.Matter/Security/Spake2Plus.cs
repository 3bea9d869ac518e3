using System.Buffers.Binary;
using System.Security.Cryptography;
using Kiln.Core;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto.EC;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.Utilities;
using Point = Org.BouncyCastle.Math.EC.ECPoint;

namespace Kiln.Matter.Security;

/// <summary>What each side of SPAKE2+ must send to prove itself, and the secret that they then share.</summary>
internal sealed record Spake2PlusOutcome(byte[] ProverConfirmation, byte[] VerifierConfirmation, byte[] Secret);

/// <summary>SPAKE2+ over P-256 as in draft-bar-cfrg-spake2plus-01, the version that Matter uses.</summary>
internal static class Spake2Plus
{
    public const int VerifierLength = ScalarLength + P256.PointLength;

    private const int ScalarLength = 32;

    private static readonly X9ECParameters Curve = CustomNamedCurves.GetByName("secp256r1");
    private static readonly Point M = Curve.Curve.DecodePoint(
        Convert.FromHexString("02886e2f97ace46e55ba9dd7242579f2993b64e16ef3dcab95afd497333d8fa12f")
    );
    private static readonly Point N = Curve.Curve.DecodePoint(
        Convert.FromHexString("03d8bbd6c639c62937b04d997f38c3770719c629d7014d49a24b4f98baa1292b49")
    );

    /// <summary>The scalar w0 and the point L, with which a node checks a passcode that it need not know.</summary>
    public static byte[] ComputeVerifier(uint passcode, byte[] salt, int iterations)
    {
        var (w0, w1) = Stretch(passcode, salt, iterations);
        return [.. Encode(w0), .. Encode(Curve.G.Multiply(w1))];
    }

    public static void CheckVerifier(byte[] verifier) =>
        Decode(verifier.Length == VerifierLength ? verifier[ScalarLength..] : []);

    /// <summary>The node's side: takes the commissioner's share and returns its own.</summary>
    public static (byte[] Share, Spake2PlusOutcome Outcome) Respond(byte[] context, byte[] verifier, byte[] proverShare)
    {
        var w0 = new BigInteger(1, verifier, 0, ScalarLength).Mod(Curve.N);
        var y = RandomScalar();
        var share = Encode(Curve.G.Multiply(y).Add(N.Multiply(w0)));
        var z = Decode(proverShare).Subtract(M.Multiply(w0)).Multiply(y);
        return (share, Conclude(context, proverShare, share, z, Decode(verifier[ScalarLength..]).Multiply(y), w0));
    }

    /// <summary>The commissioner's side: returns its share, and the step that takes the node's.</summary>
    public static (byte[] Share, Func<byte[], Spake2PlusOutcome> Finish) Prove(
        byte[] context,
        uint passcode,
        byte[] salt,
        int iterations
    )
    {
        var (w0, w1) = Stretch(passcode, salt, iterations);
        var x = RandomScalar();
        var share = Encode(Curve.G.Multiply(x).Add(M.Multiply(w0)));
        Spake2PlusOutcome Finish(byte[] verifierShare)
        {
            var unmasked = Decode(verifierShare).Subtract(N.Multiply(w0));
            return Conclude(context, share, verifierShare, unmasked.Multiply(x), unmasked.Multiply(w1), w0);
        }

        return (share, Finish);
    }

    private static (BigInteger W0, BigInteger W1) Stretch(uint passcode, byte[] salt, int iterations)
    {
        // Eight bytes more than a scalar, so that reducing it leaves no bias.
        const int Half = ScalarLength + 8;
        Span<byte> password = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32LittleEndian(password, passcode);
        var stretched = Rfc2898DeriveBytes.Pbkdf2(password, salt, iterations, HashAlgorithmName.SHA256, 2 * Half);
        return (
            new BigInteger(1, stretched, 0, Half).Mod(Curve.N),
            new BigInteger(1, stretched, Half, Half).Mod(Curve.N)
        );
    }

    private static Spake2PlusOutcome Conclude(
        byte[] context,
        byte[] proverShare,
        byte[] verifierShare,
        Point z,
        Point v,
        BigInteger w0
    )
    {
        var transcript = new BufferWriter();
        // The two empty parts are the identities, which Matter leaves out.
        foreach (
            var part in (byte[][])
                [context, [], [], Encode(M), Encode(N), proverShare, verifierShare, Encode(z), Encode(v), Encode(w0)]
        )
        {
            transcript.WriteUInt64((ulong)part.Length);
            transcript.WriteBytes(part);
        }

        var digest = SHA256.HashData(transcript.Written);
        var keys = KeyDerivation.Derive(digest.AsSpan(..16), [], "ConfirmationKeys"u8, 32);
        return new(
            HMACSHA256.HashData(keys[..16], verifierShare),
            HMACSHA256.HashData(keys[16..], proverShare),
            digest[16..]
        );
    }

    private static BigInteger RandomScalar() =>
        new BigInteger(1, RandomNumberGenerator.GetBytes(ScalarLength + 8)).Mod(Curve.N);

    private static byte[] Encode(BigInteger scalar) => BigIntegers.AsUnsignedByteArray(ScalarLength, scalar);

    private static byte[] Encode(Point point) =>
        point.IsInfinity
            ? throw new DamagedDataException("A SPAKE2+ share cancels out.")
            : point.GetEncoded(compressed: false);

    private static Point Decode(byte[] point)
    {
        try
        {
            return Curve.Curve.DecodePoint(
                point is [0x04, ..] ? point : throw new ArgumentException("Not uncompressed.")
            );
        }
        catch (ArgumentException error)
        {
            throw new DamagedDataException("A SPAKE2+ value is not a point on P-256.", error);
        }
    }
}
