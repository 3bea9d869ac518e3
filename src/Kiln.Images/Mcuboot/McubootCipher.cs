using System.Security.Cryptography;
using Kiln.Core;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Math.EC.Rfc7748;

namespace Kiln.Images;

/// <summary>MCUboot's encryption: AES-CTR over the firmware, and the AES key wrapped with RSA-OAEP or ECIES.</summary>
internal static class McubootCipher
{
    public const int BlockSize = 16;

    /// <summary>Encrypts or decrypts in place. The counter starts at zero, so no key may be used twice.</summary>
    public static void Transform(byte[] key, Span<byte> data)
    {
        var cipher = new BufferedBlockCipher(new SicBlockCipher(AesUtilities.CreateEngine()));
        cipher.Init(forEncryption: true, new ParametersWithIV(new KeyParameter(key), new byte[BlockSize]));
        cipher.DoFinal(data.ToArray()).CopyTo(data);
    }

    public static McubootTlv Wrap(byte[] aesKey, ImageEncryption encryption)
    {
        var device = encryption.Key;
        if (device.Type == KeyType.Rsa2048)
        {
            using var rsa = device.ToRsa();
            return new(McubootTlvType.EncryptedKeyRsa, rsa.Encrypt(aesKey, RSAEncryptionPadding.OaepSHA256));
        }

        var once = PrivateImageKey.Generate(device.Type);
        var hash = encryption.HmacSha512 ? ImageHash.Sha512 : ImageHash.Sha256;
        var (wrappingKey, macKey) = Derive(once, device, hash, aesKey.Length)
            ?? throw new InputException($"The {device} is not one with which anything can be encrypted. Make another.");
        byte[] wrapped = [.. aesKey];
        Transform(wrappingKey, wrapped);
        var type =
            device.Type == KeyType.EcdsaP256 ? McubootTlvType.EncryptedKeyP256
            : encryption.HmacSha512 ? McubootTlvType.EncryptedKeyX25519Sha512
            : McubootTlvType.EncryptedKeyX25519;
        return new(
            type,
            Bytes.Join(
                once.PublicKey.Material,
                CryptographicOperations.HmacData(hash.Algorithm(), macKey, wrapped),
                wrapped
            )
        );
    }

    /// <summary>The AES key, or null if the TLV is not one that was wrapped for this key.</summary>
    public static byte[]? Unwrap(McubootTlv tlv, PrivateImageKey key)
    {
        try
        {
            switch (tlv.Type, key.Type)
            {
                case (McubootTlvType.EncryptedKeyRsa, KeyType.Rsa2048):
                    using (var rsa = key.ToRsa())
                    {
                        return rsa.Decrypt(tlv.Value.Span, RSAEncryptionPadding.OaepSHA256) is { Length: 16 or 32 } aes
                            ? aes
                            : null;
                    }

                case (McubootTlvType.EncryptedKeyP256, KeyType.EcdsaP256):
                case (McubootTlvType.EncryptedKeyX25519, KeyType.X25519):
                    return UnwrapEcies(tlv.Value.Span, key, ImageHash.Sha256);
                case (McubootTlvType.EncryptedKeyX25519Sha512, KeyType.X25519):
                    return UnwrapEcies(tlv.Value.Span, key, ImageHash.Sha512);
                default:
                    return null;
            }
        }
        catch (Exception error) when (error is CryptographicException or PlatformNotSupportedException)
        {
            // Windows reports a point that is not on the curve as not supported.
            return null;
        }
    }

    private static byte[]? UnwrapEcies(ReadOnlySpan<byte> value, PrivateImageKey key, ImageHash hash)
    {
        var reader = new BufferReader(value);
        var sender = new PublicImageKey(key.Type, reader.ReadBytes(key.PublicKey.Material.Length).ToArray());
        var mac = reader.ReadBytes(hash.Length());
        var aesKey = reader.ReadToEnd().ToArray();
        if (
            aesKey.Length is not (16 or 32)
            || Derive(key, sender, hash, aesKey.Length) is not var (wrappingKey, macKey)
            || !CryptographicOperations.FixedTimeEquals(
                mac,
                CryptographicOperations.HmacData(hash.Algorithm(), macKey, aesKey)
            )
        )
        {
            return null;
        }

        Transform(wrappingKey, aesKey);
        return aesKey;
    }

    private static (byte[] WrappingKey, byte[] MacKey)? Derive(
        PrivateImageKey own,
        PublicImageKey other,
        ImageHash hash,
        int keyLength
    )
    {
        var shared = new byte[X25519.PointSize];
        if (own.Type == KeyType.EcdsaP256)
        {
            using var ours = ECDiffieHellman.Create(own.ToEcParameters());
            using var theirs = ECDiffieHellman.Create(other.ToEcParameters());
            using var theirKey = theirs.PublicKey;
            shared = ours.DeriveRawSecretAgreement(theirKey);
        }
        else if (!X25519.CalculateAgreement(own.Secret, other.Material, shared))
        {
            return null;
        }

        var derived = HKDF.DeriveKey(
            hash.Algorithm(),
            shared,
            keyLength + hash.Length(),
            info: "MCUBoot_ECIES_v1"u8.ToArray()
        );
        return (derived[..keyLength], derived[keyLength..]);
    }
}
