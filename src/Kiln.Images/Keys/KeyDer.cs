using System.Formats.Asn1;
using System.Security.Cryptography;

namespace Kiln.Images;

/// <summary>
/// The DER structures around keys. Reading throws the framework's errors, for <see cref="KeyPem"/> to name.
/// </summary>
internal static class KeyDer
{
    private const string RsaOid = "1.2.840.113549.1.1.1";
    private const string EcOid = "1.2.840.10045.2.1";
    private const string P256Oid = "1.2.840.10045.3.1.7";
    private const string P384Oid = "1.3.132.0.34";
    private const string X25519Oid = "1.3.101.110";
    private const string Ed25519Oid = "1.3.101.112";

    public static ECCurve CurveOf(KeyType type) =>
        type == KeyType.EcdsaP256 ? ECCurve.NamedCurves.nistP256 : ECCurve.NamedCurves.nistP384;

    public static AsnReader Sequence(ReadOnlyMemory<byte> der) =>
        new AsnReader(der, AsnEncodingRules.BER).ReadSequence();

    public static PublicImageKey ReadPublic(byte[] der)
    {
        var info = Sequence(der);
        var type = ReadAlgorithm(info);
        var material = info.ReadBitString(out _);
        if (type.IsEcdsa())
        {
            RefuseCompressed(material);
            using var ecdsa = ECDsa.Create();
            ecdsa.ImportSubjectPublicKeyInfo(der, out _);
            return PublicImageKey.FromPoint(type, ecdsa.ExportParameters(includePrivateParameters: false).Q);
        }

        return type.IsRsa() ? ReadPkcs1Public(material) : new PublicImageKey(type, Require32(material));
    }

    public static PublicImageKey ReadPkcs1Public(byte[] der)
    {
        using var rsa = RSA.Create();
        rsa.ImportRSAPublicKey(der, out _);
        return new PublicImageKey(TypeOf(rsa), rsa.ExportRSAPublicKey());
    }

    public static PrivateImageKey ReadPkcs8(byte[] der)
    {
        var info = Sequence(der);
        info.ReadInteger();
        var type = ReadAlgorithm(info);
        var inner = info.ReadOctetString();
        if (type.IsEcdsa())
        {
            ReadSec1Curve(inner);
            using var ecdsa = ECDsa.Create();
            ecdsa.ImportPkcs8PrivateKey(der, out _);
            return PrivateImageKey.From(type, ecdsa);
        }

        return type.IsRsa()
            ? ReadPkcs1(inner)
            : PrivateImageKey.From25519(
                type,
                Require32(AsnDecoder.ReadOctetString(inner, AsnEncodingRules.BER, out _))
            );
    }

    public static PrivateImageKey ReadPkcs1(byte[] der)
    {
        using var rsa = RSA.Create();
        rsa.ImportRSAPrivateKey(der, out _);
        return PrivateImageKey.From(TypeOf(rsa), rsa);
    }

    public static PrivateImageKey ReadSec1(byte[] der)
    {
        var type = ReadSec1Curve(der) ?? throw new CryptographicException();
        using var ecdsa = ECDsa.Create();
        ecdsa.ImportECPrivateKey(der, out _);
        return PrivateImageKey.From(type, ecdsa);
    }

    public static byte[] WritePublic(KeyType type, byte[] material) =>
        Write(writer =>
        {
            WriteAlgorithm(writer, type);
            writer.WriteBitString(material);
        });

    public static byte[] WritePkcs8(PrivateImageKey key, bool withPublicKey = true) =>
        Write(writer =>
        {
            writer.WriteInteger(0);
            WriteAlgorithm(writer, key.Type);
            writer.WriteOctetString(
                key.Type.IsEcdsa() ? WriteSec1(key, withCurve: false, withPublicKey)
                : key.Type.IsRsa() ? key.Secret
                : [(byte)UniversalTagNumber.OctetString, (byte)key.Secret.Length, .. key.Secret]
            );
        });

    public static byte[] WriteSec1(PrivateImageKey key, bool withCurve, bool withPublicKey) =>
        Write(writer =>
        {
            writer.WriteInteger(1);
            writer.WriteOctetString(key.Secret);
            if (withCurve)
            {
                using var curve = writer.PushSequence(Explicit(0));
                writer.WriteObjectIdentifier(CurveOid(key.Type));
            }

            if (withPublicKey)
            {
                using var point = writer.PushSequence(Explicit(1));
                writer.WriteBitString(key.PublicKey.Material);
            }
        });

    /// <summary>Encodes one sequence.</summary>
    public static byte[] Write(Action<AsnWriter> members)
    {
        var writer = new AsnWriter(AsnEncodingRules.DER);
        using (writer.PushSequence())
        {
            members(writer);
        }

        return writer.Encode();
    }

    // The algorithm does not give an RSA key's size, so Rsa2048 stands for any until the key itself is read.
    private static KeyType ReadAlgorithm(AsnReader info)
    {
        var algorithm = info.ReadSequence();
        return algorithm.ReadObjectIdentifier() switch
        {
            RsaOid => KeyType.Rsa2048,
            EcOid => ReadCurve(algorithm),
            Ed25519Oid => KeyType.Ed25519,
            X25519Oid => KeyType.X25519,
            var other => throw new NotSupportedException($"a key of algorithm {other}"),
        };
    }

    // Inside PKCS#8 the curve is left out.
    private static KeyType? ReadSec1Curve(byte[] der)
    {
        var key = Sequence(der);
        key.ReadInteger();
        key.ReadOctetString();
        KeyType? type = key.HasData && key.PeekTag() == Explicit(0) ? ReadCurve(key.ReadSequence(Explicit(0))) : null;
        RefuseCompressed(key.HasData ? key.ReadSequence(Explicit(1)).ReadBitString(out _) : []);
        return type;
    }

    private static void RefuseCompressed(byte[] point)
    {
        if (point is [2 or 3, ..])
        {
            throw new NotSupportedException("a key with a compressed point");
        }
    }

    private static KeyType ReadCurve(AsnReader parameters) =>
        (parameters.PeekTag() == Asn1Tag.ObjectIdentifier ? parameters.ReadObjectIdentifier() : "without a name") switch
        {
            P256Oid => KeyType.EcdsaP256,
            P384Oid => KeyType.EcdsaP384,
            var other => throw new NotSupportedException($"a key on the curve {other}"),
        };

    private static KeyType TypeOf(RSA rsa) =>
        rsa.KeySize switch
        {
            2048 => KeyType.Rsa2048,
            3072 => KeyType.Rsa3072,
            var bits => throw new NotSupportedException($"an RSA key of {bits} bits"),
        };

    private static void WriteAlgorithm(AsnWriter writer, KeyType type)
    {
        using var algorithm = writer.PushSequence();
        writer.WriteObjectIdentifier(
            type.IsRsa() ? RsaOid
            : type.IsEcdsa() ? EcOid
            : type == KeyType.Ed25519 ? Ed25519Oid
            : X25519Oid
        );
        if (type.IsRsa())
        {
            writer.WriteNull();
        }
        else if (type.IsEcdsa())
        {
            writer.WriteObjectIdentifier(CurveOid(type));
        }
    }

    private static string CurveOid(KeyType type) => type == KeyType.EcdsaP256 ? P256Oid : P384Oid;

    private static Asn1Tag Explicit(int number) => new(TagClass.ContextSpecific, number, isConstructed: true);

    private static byte[] Require32(byte[] key) => key.Length == 32 ? key : throw new CryptographicException();
}
