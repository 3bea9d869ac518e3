using System.Security.Cryptography;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Modes;
using Org.BouncyCastle.Crypto.Parameters;

namespace Kiln.Matter.Security;

/// <summary>AES-128-CCM with the tag after the text. One thread uses it at a time.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "AesCcm holds only its key, in a safe handle, and a late reply may still need it."
)]
internal sealed class MessageCipher
{
    public const int KeyLength = 16;
    public const int NonceLength = 13;
    public const int TagLength = 16;

    private readonly AesCcm? _system;
    private readonly CcmBlockCipher? _portable;
    private readonly KeyParameter _key;

    /// <param name="portable">
    /// Whether to use BouncyCastle. The default is to do so where the system has no CCM, as on macOS, and where it has the
    /// processor's AES instructions: the system's sets itself up for each message, which costs more than encrypting it.
    /// </param>
    public MessageCipher(byte[] key, bool? portable = null)
    {
        _key = new(key);
        if (AesCcm.IsSupported && !(portable ?? AesUtilities.IsHardwareAccelerated))
        {
            _system = new(key);
        }
        else
        {
            _portable = new(new KeyedEngine(_key));
        }
    }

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
            Portable(encrypt: true, nonce, associated).ProcessPacket(text, message);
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
            var plaintext = new byte[message.Length - TagLength];
            if (_system is null)
            {
                Portable(encrypt: false, nonce, associated).ProcessPacket(message, plaintext);
            }
            else
            {
                _system.Decrypt(nonce, message[..^TagLength], message[^TagLength..], plaintext, associated);
            }

            return plaintext;
        }
        catch (Exception error) when (error is CryptographicException or InvalidCipherTextException)
        {
            return null;
        }
    }

    private CcmBlockCipher Portable(bool encrypt, ReadOnlySpan<byte> nonce, ReadOnlySpan<byte> associated)
    {
        _portable!.Init(encrypt, new AeadParameters(_key, 8 * TagLength, nonce.ToArray(), associated.ToArray()));
        return _portable;
    }

    /// <summary>Expands its key once. CCM would do so twice for each message, and only ever encrypts with it.</summary>
    private sealed class KeyedEngine : IBlockCipher
    {
        private readonly IBlockCipher _engine = AesUtilities.CreateEngine();

        public KeyedEngine(KeyParameter key) => _engine.Init(forEncryption: true, key);

        public string AlgorithmName => _engine.AlgorithmName;

        public void Init(bool forEncryption, ICipherParameters parameters) =>
            ArgumentOutOfRangeException.ThrowIfEqual(forEncryption, false);

        public int GetBlockSize() => _engine.GetBlockSize();

        public int ProcessBlock(byte[] inBuf, int inOff, byte[] outBuf, int outOff) =>
            _engine.ProcessBlock(inBuf, inOff, outBuf, outOff);

        public int ProcessBlock(ReadOnlySpan<byte> input, Span<byte> output) => _engine.ProcessBlock(input, output);
    }
}
