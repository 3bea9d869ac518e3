using System.Buffers;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Kiln.Images;

/// <summary>
/// Bytes as ASCII digits, eight at a time. The framework's conversion needs a vector shuffle that an ahead-of-time build for
/// x64 emulates, which is a third of the time of signing a HEX file.
/// </summary>
internal static class HexDigits
{
    private const int Block = 8;

    public static void Encode(ReadOnlySpan<byte> bytes, Span<byte> text)
    {
        if (bytes.Length < Block || !BitConverter.IsLittleEndian)
        {
            Convert.TryToHexString(bytes, text, out _);
            return;
        }

        for (var next = 0; next < bytes.Length; next += Block)
        {
            // The last block overlaps the one before it.
            var at = Math.Min(next, bytes.Length - Block);
            var wide = Vector128.WidenLower(Vector128.CreateScalar(MemoryMarshal.Read<ulong>(bytes[at..])).AsByte());
            var values = ((wide >> 4) | (wide << 8)).AsSByte() & Vector128.Create((sbyte)15);
            var letters = Vector128.GreaterThan(values, Vector128.Create((sbyte)9)).AsByte();
            (values.AsByte() + All('0') + (letters & All('A' - '0' - 10))).CopyTo(text[(2 * at)..]);
        }
    }

    public static bool TryDecode(ReadOnlySpan<byte> text, Span<byte> bytes)
    {
        var length = text.Length / 2;
        if (length < Block || text.Length % 2 != 0 || !BitConverter.IsLittleEndian)
        {
            return Convert.FromHexString(text, bytes, out _, out _) == OperationStatus.Done;
        }

        var valid = Vector128<byte>.AllBitsSet;
        for (var next = 0; next < length; next += Block)
        {
            var at = Math.Min(next, length - Block);
            var characters = Vector128.Create(text[(2 * at)..]);
            var (digit, letter) = (characters - All('0'), (characters | All('a' - 'A')) - All('a'));
            var isDigit = Vector128.LessThan(digit, All(10));
            valid &= isDigit | Vector128.LessThan(letter, All(6));
            var pairs = Vector128.ConditionalSelect(isDigit, digit, letter + All(10)).AsUInt16();
            pairs = (pairs << 4) | (pairs >> 8);
            MemoryMarshal.Write(bytes[at..], Vector128.Narrow(pairs, pairs).AsUInt64().ToScalar());
        }

        return valid == Vector128<byte>.AllBitsSet;
    }

    private static Vector128<byte> All(int value) => Vector128.Create((byte)value);
}
