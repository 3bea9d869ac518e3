using System.Security.Cryptography;

namespace Kiln.Testing;

/// <summary>Firmware and keys that are the same in every run, so that other tools' output for them can be kept.</summary>
public static class ImageSamples
{
    // PKCS#8 up to the 32 bytes of the secret.
    public static string Ed25519Pem => Pem("302e020100300506032b657004220420", seed: 11);

    public static string X25519Pem => Pem("302e020100300506032b656e04220420", seed: 12);

    public static string P256Pem =>
        Pem("3041020100301306072a8648ce3d020106082a8648ce3d030107042730250201010420", seed: 13);

    /// <summary>
    /// Bytes that compress as machine code does: repeated phrases, noise, and Thumb calls to a few targets.
    /// </summary>
    public static byte[] Firmware(int length, int seed = 1)
    {
        var random = new Random(seed);
        var phrases = Enumerable
            .Range(0, 200)
            .Select(_ => Seeded.Bytes(2 * random.Next(1, 12), random.Next()))
            .ToArray();
        List<byte> code = [];
        while (code.Count < length)
        {
            var jump = (0x1000 * random.Next(8)) - ((code.Count + 4) / 2);
            code.AddRange(
                random.Next(4) switch
                {
                    0 =>
                    [
                        (byte)(jump >> 11),
                        (byte)(0xF0 | ((jump >> 19) & 7)),
                        (byte)jump,
                        (byte)(0xF8 | ((jump >> 8) & 7)),
                    ],
                    1 => [(byte)random.Next(256), (byte)random.Next(256)],
                    _ => phrases[random.Next(phrases.Length)],
                }
            );
        }

        return [.. code[..length]];
    }

    private static string Pem(string prefix, int seed) =>
        PemEncoding.WriteString("PRIVATE KEY", [.. Convert.FromHexString(prefix), .. Seeded.Bytes(32, seed)]) + "\n";
}
