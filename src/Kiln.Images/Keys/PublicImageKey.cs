using System.Formats.Asn1;
using System.Security.Cryptography;
using Kiln.Core;
using Org.BouncyCastle.Math.EC.Rfc8032;

namespace Kiln.Images;

/// <summary>The public half of a key that signs or encrypts images.</summary>
public sealed class PublicImageKey
{
    /// <param name="material">An uncompressed point, a PKCS#1 public key, or the 32 bytes of a 25519 key.</param>
    internal PublicImageKey(KeyType type, byte[] material)
    {
        Type = type;
        Material = material;
        Encoded = type.IsRsa() ? material : KeyDer.WritePublic(type, material);
    }

    public KeyType Type { get; }

    /// <summary>The key as MCUboot embeds it: PKCS#1 for RSA, SubjectPublicKeyInfo for the others.</summary>
    public ReadOnlyMemory<byte> Encoded { get; }

    /// <summary>The SHA-256 of <see cref="Encoded"/> in lower-case hexadecimal, as <c>getpubhash</c> gives it.</summary>
    public string Hash => Convert.ToHexStringLower(SHA256.HashData(Encoded.Span));

    internal byte[] Material { get; }

    /// <summary>Reads a public key, or the public half of a private one.</summary>
    /// <param name="password">Asked only if the key is encrypted.</param>
    public static PublicImageKey Load(string path, Func<string?>? password = null) =>
        FromPem(TextInput.Read(path, KeyPem.SizeLimit), path, password);

    /// <inheritdoc cref="Load"/>
    public static PublicImageKey FromPem(string pem, string name, Func<string?>? password = null) =>
        KeyPem.Read(pem, name, password).Public;

    public string ToPem() => PemEncoding.WriteString("PUBLIC KEY", KeyDer.WritePublic(Type, Material)) + "\n";

    /// <summary>Whether this is the key that an image's key hash names, whichever hash the image uses.</summary>
    public bool HasHash(ReadOnlySpan<byte> hash) =>
        hash.Length is 32 or 48 or 64 && hash.SequenceEqual(((ImageHash)(hash.Length * 8)).Of(Encoded.Span));

    public bool Verifies(SigningRequest request, ReadOnlySpan<byte> signature)
    {
        if (Type.IsEcdsa())
        {
            // Images for MCUboot before 1.5 have zeros after the DER.
            using var ecdsa = ECDsa.Create(ToEcParameters());
            return AsnDecoder.TryReadEncodedValue(signature, AsnEncodingRules.DER, out _, out _, out _, out var length)
                && !signature[length..].ContainsAnyExcept((byte)0)
                && ecdsa.VerifyHash(request.Digest.Span, signature[..length], DSASignatureFormat.Rfc3279DerSequence);
        }

        if (Type.IsRsa())
        {
            using var rsa = ToRsa();
            return rsa.VerifyHash(request.Digest.Span, signature, request.Hash.Algorithm(), RSASignaturePadding.Pss);
        }

        return Type == KeyType.Ed25519
            && signature.Length == Ed25519.SignatureSize
            && Ed25519.Verify(
                signature.ToArray(),
                0,
                Material,
                0,
                request.Message.ToArray(),
                0,
                request.Message.Length
            );
    }

    public override string ToString() => $"{Type.Name()} key {Hash[..16]}";

    internal static PublicImageKey FromPoint(KeyType type, ECPoint point) =>
        new(type, [0x04, .. point.X!, .. point.Y!]);

    internal ECParameters ToEcParameters()
    {
        var size = Material.Length / 2;
        return new()
        {
            Curve = KeyDer.CurveOf(Type),
            Q = new() { X = Material[1..^size], Y = Material[^size..] },
        };
    }

    internal RSA ToRsa()
    {
        var rsa = RSA.Create();
        rsa.ImportRSAPublicKey(Material, out _);
        return rsa;
    }
}
