using System.Numerics;
using System.Text;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// The forms in which other tools hand over a signature: raw, Base64 or hexadecimal, and for ECDSA DER or r‖s.
/// </summary>
internal static class SignatureForms
{
    public const int SizeLimit = 64 << 10;

    /// <summary>The reading of <paramref name="given"/> that verifies, in MCUboot's form. Nothing is guessed.</summary>
    public static byte[] Valid(byte[] given, SigningRequest request, PublicImageKey key, string source) =>
        Decodings(given)
            .SelectMany<byte[], byte[]>(raw =>
                key.Type.IsEcdsa() && raw.Length == key.Material.Length - 1 ? [raw, ToDer(raw)] : [raw]
            )
            .FirstOrDefault(signature => key.Verifies(request, signature))
        ?? throw (
            given.Length == 0 ? new SignatureException($"{source} is empty.") : ImageSigners.Invalid(source, key)
        );

    public static byte[] ToDer(byte[] pair) =>
        KeyDer.Write(writer =>
        {
            foreach (var half in pair.Chunk(pair.Length / 2))
            {
                writer.WriteInteger(new BigInteger(half, isUnsigned: true, isBigEndian: true));
            }
        });

    public static byte[] ToPair(byte[] der, int halfLength)
    {
        var sequence = KeyDer.Sequence(der);
        var pair = new byte[2 * halfLength];
        for (var end = halfLength; end <= pair.Length; end += halfLength)
        {
            var half = sequence.ReadInteger().ToByteArray(isUnsigned: true, isBigEndian: true);
            half.CopyTo(pair, end - half.Length);
        }

        return pair;
    }

    private static IEnumerable<byte[]> Decodings(byte[] given)
    {
        yield return given;
        var text = string.Concat(AsText(given).Where(c => !char.IsWhiteSpace(c) && c != '"'));
        var decoded = new byte[text.Length];
        if (Convert.TryFromBase64String(text, decoded, out var length))
        {
            yield return decoded[..length];
        }

        if (text.Length % 2 == 0 && text.All(char.IsAsciiHexDigit))
        {
            yield return Convert.FromHexString(text);
        }
    }

    private static string AsText(byte[] given)
    {
        try
        {
            return TextInput.Decode(given, "the signature");
        }
        catch (InputException)
        {
            return Encoding.Latin1.GetString(given);
        }
    }
}
