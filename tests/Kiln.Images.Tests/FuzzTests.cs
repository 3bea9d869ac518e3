using System.Security.Cryptography;
using System.Text;
using Kiln.Core;

namespace Kiln.Images.Tests;

/// <summary>
/// Damaged copies of our own files give typed errors only, and no large allocation. KILN_TEST_FUZZ sets how many.
/// </summary>
public class FuzzTests
{
    // The largest fixed buffer is the LZMA dictionary, of 8 MiB.
    private const int AllocationLimit = 24 << 20;

    [TestCaseSource(typeof(InspectorTests), nameof(InspectorTests.Shapes))]
    public void Inspecting(string shape) =>
        Fuzz(InspectorTests.Samples[shape](), bytes => RequireSound(Inspector.Inspect(bytes, "file")));

    [Test]
    public async Task Reading_an_ELF()
    {
        using var folder = new TempFolder();
        Fuzz(await MemoryImageTests.LinkAsync(folder, "thumbv7em-none-eabi"), bytes => ElfImage.Parse(bytes, "a.elf"));
    }

    [Test]
    public void Reading_HEX_records_whose_checksums_are_right() =>
        Fuzz(
            Convert.FromHexString(
                "020000021000" + "04FFFE0001020304" + "02000004FFFF" + "02FFFF000506" + "0400000500000001" + "00000001"
            ),
            bytes =>
            {
                var text = new StringBuilder();
                for (var rest = bytes; rest.Length > 0; rest = rest[Math.Min(rest.Length, rest[0] + 4)..])
                {
                    var record = rest[..Math.Min(rest.Length, rest[0] + 4)];
                    text.Append($":{Convert.ToHexString(record)}{(byte)-record.Sum(value => value):X2}\n");
                }

                IntelHex.Format(IntelHex.Parse(Encoding.ASCII.GetBytes(text.ToString()), "a.hex"));
            }
        );

    [Test]
    public void Reading_an_OTA_header() => Fuzz(Make.Ota([1]), bytes => OtaImage.Parse(bytes, "a.ota"));

    [Test]
    public void Reading_a_multi_image_header() =>
        Fuzz(MultiImage.Create([new(0, new byte[1]), new(-1, new byte[2])]), bytes => MultiImage.Parse(bytes, "m.bin"));

    [Test]
    public void Verifying_and_decrypting([Values(KeyType.EcdsaP256, KeyType.Rsa2048, KeyType.X25519)] KeyType type)
    {
        var signer = Make.Key(type == KeyType.X25519 ? KeyType.Ed25519 : type);
        var options = Make.Options with
        {
            HeaderSize = 32,
            Encryption = new(Make.Key(type).PublicKey),
            SecurityCounter = 1,
        };
        Fuzz(Make.Signed(options, signer, Make.Firmware(16)).ToBinary(), bytes =>
            McubootImage.Parse(bytes, "a.bin").VerifyAll(signer.PublicKey, Make.Key(type))
        );
    }

    [Test]
    public void Expanding_without_checking_the_hash_first()
    {
        var compressed = Make.Signed(Make.Options with { HeaderSize = 32, Compression = ImageCompression.Lzma2 })
            .ToBinary();
        Fuzz(compressed, bytes => McubootImage.Parse(bytes, "a.bin").Expand());
        Fuzz(Make.TelinkUpdate(Make.Signed().Image), bytes => TelinkImage.Expand(McubootImage.Parse(bytes, "a.bin")));
    }

    [Test]
    public void Reading_what_is_inside_a_sound_zip()
    {
        var image = Make.Dongle(Make.Key(KeyType.EcdsaP256));
        var manifest = """{"manifest":{"application":{"bin_file":"b","dat_file":"d"}}}"""u8.ToArray();
        var options = new InspectOptions { Key = Make.Key(KeyType.EcdsaP256).PublicKey };
        void Inspect(byte[] json, byte[] packet) =>
            RequireSound(
                Inspector.Inspect(
                    ContainerTests.Zip(json, ("b", image.Firmware.ToArray()), ("d", packet)),
                    "d.zip",
                    options
                )
            );

        Fuzz(image.InitPacket.ToArray(), packet => Inspect(manifest, packet));
        Fuzz(manifest, json => Inspect(json, image.InitPacket.ToArray()));
        Fuzz(
            """{"time":1,"name":"\ud83d\ude00","files":[{"file":"b","size":304,"image_index":"0","\u00e9":[]}]}"""u8.ToArray(),
            json => DfuZip.Parse(ContainerTests.Zip(json, ("b", image.Firmware.ToArray())), "d.zip")
        );
    }

    [Test]
    public void Reading_a_key([Values(KeyType.EcdsaP256, KeyType.Rsa2048, KeyType.Ed25519)] KeyType type)
    {
        var key = Make.Key(type);
        foreach (var pem in new[] { key.ToPem(), key.PublicKey.ToPem(), KeyTests.Protected(key, "secret") })
        {
            var found = PemEncoding.Find(pem);
            Fuzz(Convert.FromBase64String(pem[found.Base64Data]), der =>
                PublicImageKey
                    .FromPem(PemEncoding.WriteString(pem[found.Label], der), "k.pem", () => "secret")
                    .Verifies(
                        new SigningRequest(der, ImageHash.Sha256),
                        Seeded.Bytes(type == KeyType.Rsa2048 ? 256 : 64)
                    )
            );
        }

        Fuzz(Encoding.ASCII.GetBytes(key.ToPem()), text =>
            PrivateImageKey.FromPem(TextInput.Decode(text, "k.pem"), "k.pem")
        );
    }

    private static void RequireSound(Layer layer)
    {
        if (!layer.IsSound)
        {
            throw new KilnException("A layer has a problem.");
        }
    }

    private static void Fuzz(byte[] sample, Action<byte[]> parse)
    {
        var refused = 0;
        foreach (var bytes in Seeded.Mutations(sample))
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                parse(bytes);
            }
            catch (KilnException)
            {
                refused++;
            }
            catch (Exception error)
            {
                Assert.Fail($"{error}\nfor {Convert.ToBase64String(bytes)}");
            }

            Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(AllocationLimit), () =>
                Convert.ToBase64String(bytes)
            );
        }

        Assert.That(refused, Is.Positive);
    }
}
