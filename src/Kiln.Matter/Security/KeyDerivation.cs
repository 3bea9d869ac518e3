using System.Security.Cryptography;

namespace Kiln.Matter.Security;

internal static class KeyDerivation
{
    public static byte[] Derive(
        ReadOnlySpan<byte> secret,
        ReadOnlySpan<byte> salt,
        ReadOnlySpan<byte> purpose,
        int length = MessageCipher.KeyLength
    )
    {
        var key = new byte[length];
        HKDF.DeriveKey(HashAlgorithmName.SHA256, secret, key, salt, purpose);
        return key;
    }
}
