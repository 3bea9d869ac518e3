using System.Diagnostics.CodeAnalysis;
using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Text;

namespace Kiln.Images;

/// <summary>
/// Password protection of key files. The framework does this only for key types that it knows, which Ed25519 is not.
/// </summary>
[SuppressMessage("Security", "CA5350", Justification = "Old key files are read with 3DES; none is written with it.")]
[SuppressMessage("Security", "CA5351", Justification = "OpenSSL's traditional format derives its key with MD5.")]
internal static class KeyEncryption
{
    private const string Pbes2Oid = "1.2.840.113549.1.5.13";
    private const string Pbkdf2Oid = "1.2.840.113549.1.5.12";
    private const string HmacSha256Oid = "1.2.840.113549.2.9";
    private const int Iterations = 600_000;
    private const int MaxIterations = 10_000_000;

    private static readonly Cipher Aes256 = new("AES-256-CBC", "2.16.840.1.101.3.4.1.42", 32, Aes.Create);

    private static readonly Cipher[] Ciphers =
    [
        Aes256,
        new("AES-192-CBC", "2.16.840.1.101.3.4.1.22", 24, Aes.Create),
        new("AES-128-CBC", "2.16.840.1.101.3.4.1.2", 16, Aes.Create),
        new("DES-EDE3-CBC", "1.2.840.113549.3.7", 24, TripleDES.Create),
    ];

    public static byte[] EncryptPkcs8(byte[] der, string password)
    {
        byte[] salt = RandomNumberGenerator.GetBytes(16),
            iv = RandomNumberGenerator.GetBytes(16);
        using var aes = Aes.Create();
        aes.Key = Rfc2898DeriveBytes.Pbkdf2(password, salt, Iterations, HashAlgorithmName.SHA256, Aes256.KeyLength);
        var derivation = KeyDer.Write(writer =>
        {
            writer.WriteOctetString(salt);
            writer.WriteInteger(Iterations);
            writer.WriteEncodedValue(Algorithm(HmacSha256Oid, hmac => hmac.WriteNull()));
        });
        var scheme = KeyDer.Write(writer =>
        {
            writer.WriteEncodedValue(Algorithm(Pbkdf2Oid, pbkdf2 => pbkdf2.WriteEncodedValue(derivation)));
            writer.WriteEncodedValue(Algorithm(Aes256.Oid, cipher => cipher.WriteOctetString(iv)));
        });
        return KeyDer.Write(writer =>
        {
            writer.WriteEncodedValue(Algorithm(Pbes2Oid, pbes2 => pbes2.WriteEncodedValue(scheme)));
            writer.WriteOctetString(aes.EncryptCbc(der, iv));
        });
    }

    public static byte[] DecryptPkcs8(byte[] der, string password)
    {
        var info = KeyDer.Sequence(der);
        var scheme = ParametersOf(info, Pbes2Oid);
        var derivation = ParametersOf(scheme, Pbkdf2Oid);
        var salt = derivation.ReadOctetString();
        if (!derivation.TryReadInt32(out var iterations) || iterations is < 1 or > MaxIterations)
        {
            throw new NotSupportedException($"a key whose password is not hashed 1 to {MaxIterations:N0} times");
        }

        if (derivation.HasData && derivation.PeekTag() == Asn1Tag.Integer)
        {
            derivation.ReadInteger();
        }

        var hash = (derivation.HasData ? derivation.ReadSequence().ReadObjectIdentifier() : null) switch
        {
            null or "1.2.840.113549.2.7" => HashAlgorithmName.SHA1,
            HmacSha256Oid => HashAlgorithmName.SHA256,
            "1.2.840.113549.2.10" => HashAlgorithmName.SHA384,
            "1.2.840.113549.2.11" => HashAlgorithmName.SHA512,
            var other => throw Unknown(other),
        };
        var encryption = scheme.ReadSequence();
        var cipher = Find(encryption.ReadObjectIdentifier());
        var key = Rfc2898DeriveBytes.Pbkdf2(password, salt, iterations, hash, cipher.KeyLength);
        return cipher.Decrypt(key, encryption.ReadOctetString(), info.ReadOctetString());
    }

    /// <param name="header">The value of the DEK-Info header: the cipher's name, a comma and the IV.</param>
    public static byte[] DecryptTraditional(byte[] encrypted, string header, string password)
    {
        if (header.Split(',') is not [var name, { Length: >= 16 } ivText])
        {
            throw new FormatException();
        }

        var (cipher, iv) = (Find(name), Convert.FromHexString(ivText));
        byte[] seed = [.. Encoding.UTF8.GetBytes(password), .. iv[..8]];
        var first = MD5.HashData(seed);
        byte[] key = [.. first, .. MD5.HashData([.. first, .. seed])];
        return cipher.Decrypt(key[..cipher.KeyLength], iv, encrypted);
    }

    private static byte[] Algorithm(string oid, Action<AsnWriter> parameters) =>
        KeyDer.Write(writer =>
        {
            writer.WriteObjectIdentifier(oid);
            parameters(writer);
        });

    private static AsnReader ParametersOf(AsnReader outer, string expectedOid)
    {
        var algorithm = outer.ReadSequence();
        var oid = algorithm.ReadObjectIdentifier();
        return oid == expectedOid ? algorithm.ReadSequence() : throw Unknown(oid);
    }

    private static Cipher Find(string nameOrOid) =>
        Array.Find(Ciphers, cipher => cipher.Name == nameOrOid || cipher.Oid == nameOrOid) ?? throw Unknown(nameOrOid);

    private static NotSupportedException Unknown(string algorithm) => new($"a key protected with {algorithm}");

    private sealed record Cipher(string Name, string Oid, int KeyLength, Func<SymmetricAlgorithm> Create)
    {
        public byte[] Decrypt(byte[] key, byte[] iv, byte[] encrypted)
        {
            using var algorithm = Create();
            algorithm.Key = key;
            return iv.Length * 8 == algorithm.BlockSize
                ? algorithm.DecryptCbc(encrypted, iv)
                : throw new FormatException();
        }
    }
}
