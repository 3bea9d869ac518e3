using System.Text;

namespace Kiln.Images.Tests;

public class HexDigitsTests
{
    // Shorter than a block, whole blocks, and a last block that overlaps.
    private static readonly int[] Lengths = [1, 7, 8, 9, 16, 21, 37];

    [TestCaseSource(nameof(Lengths))]
    public void Every_byte_in_every_place_is_written_as_the_framework_writes_it(int length)
    {
        var text = new byte[(2 * length) + 1];
        foreach (var bytes in EachChange(Sample(length)))
        {
            HexDigits.Encode(bytes, text);

            Assert.That(Encoding.ASCII.GetString(text), Is.EqualTo(Convert.ToHexString(bytes) + '\0'));
        }
    }

    [TestCaseSource(nameof(Lengths))]
    public void Every_character_in_every_place_is_read_or_refused(int length)
    {
        var bytes = new byte[length];
        foreach (var text in EachChange(Encoding.ASCII.GetBytes(Convert.ToHexString(Sample(length)))))
        {
            var digits = Encoding.Latin1.GetString(text);

            var read = HexDigits.TryDecode(text, bytes) ? Convert.ToHexString(bytes) : "refused";

            Assert.That(read, Is.EqualTo(digits.All(char.IsAsciiHexDigit) ? digits.ToUpperInvariant() : "refused"));
        }
    }

    [TestCaseSource(nameof(Lengths))]
    public void Half_a_pair_is_refused(int length) =>
        Assert.That(HexDigits.TryDecode(Bytes.Repeat((byte)'0', (2 * length) + 1), new byte[length + 1]), Is.False);

    private static byte[] Sample(int length) => [.. Enumerable.Range(1, length).Select(index => (byte)(index * 73))];

    private static IEnumerable<byte[]> EachChange(byte[] sample) =>
        from place in Enumerable.Range(0, sample.Length)
        from value in Enumerable.Range(0, 256)
        select (byte[])[.. sample[..place], (byte)value, .. sample[(place + 1)..]];
}
