using System.Security.Cryptography;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;

namespace Kiln.Matter.Security;

/// <summary>AES-128-CCM with the tag after the text. It uses BouncyCastle where the system has no CCM, as on macOS.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "AesCcm holds only its key, in a safe handle, and a late reply may still need it."
)]
internal sealed class MessageCipher(byte[] key, bool portable = false)
{
    public const int KeyLength = 16;
    public const int NonceLength = 13;
    public const int TagLength = 16;

    private readonly AesCcm? _system = AesCcm.IsSupported && !portable ? new AesCcm(key) : null;

    public byte[] Encrypt(ReadOnlySpan<byte> nonce, ReadOnlySpan<byte> plaintext)
    {
        byte[] message = [.. plaintext, .. new byte[TagLength]];
        EncryptInPlace(nonce, message, []);
        return message;
    }

    /// <param name="message">The plaintext, followed by room for the tag.</param>
    public void EncryptInPlace(ReadOnlySpan<byte> nonce, Span<byte> message, ReadOnlySpan<byte> associated)
    {
        var text = message[..^TagLength];
        if (_system is null)
        {
            Portable(encrypt: true, nonce, text, associated).CopyTo(message);
        }
        else
        {
            _system.Encrypt(nonce, text, text, message[^TagLength..], associated);
        }
    }

    /// <summary>Returns null unless the message is authentic.</summary>
    public byte[]? Decrypt(
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> message,
        ReadOnlySpan<byte> associated = default
    )
    {
        if (message.Length < TagLength)
        {
            return null;
        }

        try
        {
            if (_system is null)
            {
                return Portable(encrypt: false, nonce, message, associated);
            }

            var plaintext = new byte[message.Length - TagLength];
            _system.Decrypt(nonce, message[..^TagLength], message[^TagLength..], plaintext, associated);
            return plaintext;
        }
        catch (Exception error) when (error is CryptographicException or InvalidCipherTextException)
        {
            return null;
        }
    }

    private byte[] Portable(
        bool encrypt,
        ReadOnlySpan<byte> nonce,
        ReadOnlySpan<byte> input,
        ReadOnlySpan<byte> associated
    )
    {
        var cipher = new CcmBlockCipher(AesUtilities.CreateEngine());
        cipher.Init(
            encrypt,
            new AeadParameters(new KeyParameter(key), 8 * TagLength, nonce.ToArray(), associated.ToArray())
        );
        return cipher.ProcessPacket(input.ToArray(), 0, input.Length);
    }
}
