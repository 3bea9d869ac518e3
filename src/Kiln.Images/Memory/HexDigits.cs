using System.Runtime.InteropServices;

namespace Kiln.Images;

/// <summary>
/// Bytes as ASCII digits. The framework's conversion needs a vector shuffle that an ahead-of-time build for x64 emulates,
/// which was a third of the time of signing a HEX file.
/// </summary>
internal static class HexDigits
{
    private const byte NotADigit = 0xFF;

    private static readonly byte[] Values = ValueTable();

    private static readonly ushort[] Pairs = PairTable();

    private static ReadOnlySpan<byte> Digits => "0123456789ABCDEF"u8;

    public static void Encode(ReadOnlySpan<byte> bytes, Span<byte> text)
    {
        var pairs = MemoryMarshal.Cast<byte, ushort>(text)[..bytes.Length];
        var table = Pairs;
        for (var index = 0; index < bytes.Length; index++)
        {
            pairs[index] = table[bytes[index]];
        }
    }

    public static bool TryDecode(ReadOnlySpan<byte> text, Span<byte> bytes)
    {
        var (values, seen) = (Values, 0);
        for (var index = 0; index < text.Length / 2; index++)
        {
            int high = values[text[2 * index]],
                low = values[text[(2 * index) + 1]];
            bytes[index] = (byte)((high << 4) | low);
            seen |= high | low;
        }

        return seen != NotADigit && text.Length % 2 == 0;
    }

    private static ushort[] PairTable()
    {
        var pairs = new ushort[256];
        for (var value = 0; value < pairs.Length; value++)
        {
            pairs[value] = BitConverter.ToUInt16([Digits[value >> 4], Digits[value & 15]]);
        }

        return pairs;
    }

    private static byte[] ValueTable()
    {
        var values = Bytes.Repeat(NotADigit, 256);
        for (byte value = 0; value < 16; value++)
        {
            values[Digits[value]] = values[char.ToLowerInvariant((char)Digits[value])] = value;
        }

        return values;
    }
}
