using System.Security.Cryptography;
using Kiln.Core;
using Org.BouncyCastle.Math.EC.Rfc7748;
using Org.BouncyCastle.Math.EC.Rfc8032;

namespace Kiln.Images;

/// <summary>A private key that signs or decrypts images.</summary>
public sealed class PrivateImageKey : IImageSigner
{
    /// <param name="secret">A curve's scalar, a PKCS#1 private key, or the 32 bytes of a 25519 key.</param>
    private PrivateImageKey(PublicImageKey publicKey, byte[] secret)
    {
        PublicKey = publicKey;
        Secret = secret;
    }

    public PublicImageKey PublicKey { get; }

    public KeyType Type => PublicKey.Type;

    internal byte[] Secret { get; }

    public static PrivateImageKey Generate(KeyType type = KeyType.EcdsaP256)
    {
        if (type.IsEcdsa())
        {
            using var ecdsa = ECDsa.Create(KeyDer.CurveOf(type));
            return From(type, ecdsa);
        }

        if (type.IsRsa())
        {
            using var rsa = RSA.Create(type == KeyType.Rsa2048 ? 2048 : 3072);
            return From(type, rsa);
        }

        return From25519(type, RandomNumberGenerator.GetBytes(Ed25519.SecretKeySize));
    }

    /// <summary>Reads a PEM file in PKCS#8, SEC1 or PKCS#1 form.</summary>
    /// <param name="password">Asked only if the key is encrypted.</param>
    public static PrivateImageKey Load(string path, Func<string?>? password = null) =>
        FromPem(TextInput.Read(path, KeyPem.SizeLimit), path, password);

    /// <inheritdoc cref="Load"/>
    public static PrivateImageKey FromPem(string pem, string name, Func<string?>? password = null) =>
        KeyPem.Read(pem, name, password).Private
        ?? throw new InputException($"{name} holds only a public key, but the private key is needed.");

    /// <summary>Whether a key file holds a private key, not only a public one. No password is needed.</summary>
    public static bool IsInFile(string path) => KeyPem.HoldsPrivateKey(TextInput.Read(path, KeyPem.SizeLimit), path);

    /// <summary>The key as PKCS#8, encrypted if there is a password.</summary>
    public string ToPem(string? password = null) =>
        (
            password is null
                ? PemEncoding.WriteString("PRIVATE KEY", KeyDer.WritePkcs8(this))
                : PemEncoding.WriteString(
                    "ENCRYPTED PRIVATE KEY",
                    KeyEncryption.EncryptPkcs8(KeyDer.WritePkcs8(this), password)
                )
        ) + "\n";

    /// <summary>
    /// Writes a file that only its owner can read. An existing one stays: <see cref="FileExistsException"/>.
    /// </summary>
    public void Save(string path, string? password = null) =>
        AtomicFile.WriteText(
            path,
            ToPem(password),
            WriteOptions.Secret | WriteOptions.Durable | WriteOptions.KeepExisting
        );

    public Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default) =>
        Task.FromResult(Sign(request));

    internal static PrivateImageKey From(KeyType type, ECDsa ecdsa)
    {
        var parameters = ecdsa.ExportParameters(includePrivateParameters: true);
        return new(PublicImageKey.FromPoint(type, parameters.Q), parameters.D!);
    }

    internal static PrivateImageKey From(KeyType type, RSA rsa) =>
        new(new PublicImageKey(type, rsa.ExportRSAPublicKey()), rsa.ExportRSAPrivateKey());

    internal static PrivateImageKey From25519(KeyType type, byte[] secret)
    {
        var material = new byte[Ed25519.PublicKeySize];
        if (type == KeyType.Ed25519)
        {
            Ed25519.GeneratePublicKey(secret, 0, material, 0);
        }
        else
        {
            X25519.GeneratePublicKey(secret, 0, material, 0);
        }

        return new(new PublicImageKey(type, material), secret);
    }

    internal ECParameters ToEcParameters() => PublicKey.ToEcParameters() with { D = Secret };

    internal RSA ToRsa()
    {
        var rsa = RSA.Create();
        rsa.ImportRSAPrivateKey(Secret, out _);
        return rsa;
    }

    private byte[] Sign(SigningRequest request)
    {
        if (Type.IsEcdsa())
        {
            using var ecdsa = ECDsa.Create(ToEcParameters());
            return ecdsa.SignHash(request.Digest.Span, DSASignatureFormat.Rfc3279DerSequence);
        }

        if (Type.IsRsa())
        {
            using var rsa = ToRsa();
            return rsa.SignHash(request.Digest.Span, request.Hash.Algorithm(), RSASignaturePadding.Pss);
        }

        var signature =
            Type == KeyType.Ed25519
                ? new byte[Ed25519.SignatureSize]
                : throw new InputException($"An {Type.Name()} key encrypts, but cannot sign.");
        Ed25519.Sign(
            Secret,
            0,
            PublicKey.Material,
            0,
            request.Message.ToArray(),
            0,
            request.Message.Length,
            signature,
            0
        );
        return signature;
    }
}
