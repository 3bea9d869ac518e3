namespace Kiln.Testing;

/// <summary>Repeatable test data.</summary>
public static class Seeded
{
    public static byte[] Bytes(int length, int seed = 1)
    {
        var bytes = new byte[length];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    /// <summary>Damaged copies of a sample: 500 of them, or as many as <c>KILN_TEST_FUZZ</c> says.</summary>
    public static IEnumerable<byte[]> Mutations(byte[] sample, int seed = 1)
    {
        var random = new Random(seed);
        var count = int.TryParse(Environment.GetEnvironmentVariable("KILN_TEST_FUZZ"), out var wanted) ? wanted : 500;
        for (var round = 0; round < count; round++)
        {
            var bytes = sample;
            for (var edits = random.Next(1, 4); edits > 0 && bytes.Length > 0; edits--)
            {
                bytes = Mutate(bytes, random);
            }

            yield return bytes;
        }
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        var at = random.Next(bytes.Length);
        var end = Math.Min(bytes.Length, at + random.Next(1, 9));
        return random.Next(7) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 =>
            [
                .. bytes[..at],
                .. Enumerable.Repeat(random.GetItems<byte>([0, 0x7F, 0x80, 0xFF], 1)[0], end - at),
                .. bytes[end..],
            ],
            4 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            _ => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
        };
    }
}
