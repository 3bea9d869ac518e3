using System.IO.Compression;
using System.Security.Cryptography;
using System.Text;
using Kiln.Core;

namespace Kiln.Images.Tests;

public class ContainerTests
{
    [TestCase(1, "1C00A163696D6782A2626964006473697A6503A2626964216473697A65010102030A")]
    [TestCase(8, "1E00A163696D6782A2626964006473697A6508A2626964216473697A6501FFFF010203FFFFFFFFFF0A")]
    public void A_multi_image_file_has_Nordics_bytes(int alignment, string expected) =>
        Assert.That(
            Convert.ToHexString(
                MultiImage.Create([new(0, new byte[] { 1, 2, 3 }), new(-2, new byte[] { 10 })], alignment)
            ),
            Is.EqualTo(expected)
        );

    [Test]
    public void Any_images_survive_a_multi_image_file() => Make.ForSeeds(100, random =>
        {
            var images = Enumerable
                .Range(-2, random.Next(1, 6))
                .Select(id => (id, Seeded.Bytes(random.Next(1, 300), id)))
                .ToArray();
            var file = MultiImage.Create([.. images.Select(image => new MultiImageEntry(image.id, image.Item2))]);

            Assert.That(
                MultiImage.Parse(file, "m.bin").Select(image => (image.Id, image.Data.ToArray())),
                Is.EqualTo(images)
            );
            Assert.That(
                () => MultiImage.Parse(file.AsMemory(..^1), "m.bin"),
                Make.Fails<DamagedDataException>("m.bin lists")
            );
        });

    [Test]
    public void Any_images_survive_a_DFU_zip() => Make.ForSeeds(20, random =>
        {
            var files = Enumerable
                .Range(0, random.Next(1, 4))
                .Select(index => new DfuZipFile(
                    $"é {index}.bin",
                    Make.Signed(firmware: Make.Firmware(random.Next(1, 999))).ToBinary(),
                    index
                )
                {
                    LoadAddress = random.Pick<uint?>(null, 0xC200),
                    Board = random.Pick(null, "nrf5340dk"),
                    Version = "1.2.3+4",
                })
                .ToArray();

            var read = DfuZip.Parse(new DfuZip(files) { Name = "lamp" }.ToBytes(), "d.zip");

            Assert.That(
                read.Files.Select(f => (f with { Data = default }, f.Data.ToArray())),
                Is.EqualTo(files.Select(f => (f with { Data = default }, f.Data.ToArray())))
            );
            Assert.That(read.Name, Is.EqualTo("lamp"));
        });

    [Test]
    public void A_real_builds_manifest_is_read()
    {
        var corpus = Judge.Require("KILN_TEST_CORPUS", "the folder of real build files");
        var manifest = File.ReadAllText(
            Path.Join(corpus, "builds/ncs2.5-nrf52840dk-matter/zephyr/dfu_application.zip_manifest.json")
        );

        var file = DfuZip.Parse(Zip(manifest, "app_update.bin", new byte[773_112]), "d.zip").Files.Single();

        Assert.That(
            (file.ImageIndex, file.LoadAddress, file.Version, file.Soc),
            Is.EqualTo((0, 0x7200, "0.0.0+0", "nRF52840_QIAA"))
        );
    }

    [TestCase("""{"files": [{"file": "b.bin"}]}""", "it lacks b.bin")]
    [TestCase("""{"files": [{"file": "a.bin", "size": 4}]}""", "a.bin has 3 bytes, but its manifest says 4")]
    [TestCase("""{"files": [{"file": "a.bin", "image_index": "x"}]}""", "'image_index' in its manifest.json is not")]
    [TestCase("""{"format-version": 2, "files": []}""", "format version 2")]
    [TestCase("""{"files": [1]}""", "no list of 'files'")]
    [TestCase("{\n\"files\": ", "not JSON, at line 2")]
    public void A_zip_that_disagrees_with_its_manifest_is_refused(string manifest, string message) =>
        Assert.That(
            () => DfuZip.Parse(Zip(manifest, "a.bin", [1, 2, 3]), "d.zip"),
            Make.Fails<InputException>(message)
        );

    [Test]
    public void A_zip_with_a_wrong_CRC_or_beyond_the_limit_is_refused()
    {
        var zip = new DfuZip([new("a.bin", Make.Signed().ToBinary())]).ToBytes();

        Assert.That(
            () => DfuZip.Parse(Make.Flipped(zip, 1000), "d.zip"),
            Make.Fails<DamagedDataException>("a.bin does not have the size and CRC")
        );
        Assert.That(
            () => DfuZip.Parse(Zip("{}", "a.bin", new byte[64 << 20]), "d.zip"),
            Make.Fails<DamagedDataException>("beyond the limit")
        );
    }

    [Test]
    public void A_Dongle_package_has_the_init_packet_of_Nordics_schema()
    {
        var image = DonglePackage.Parse(new DonglePackage([Make.Dongle()]).ToBytes(), "d.zip").Images.Single();
        byte[] firmware = [.. ImageSamples.Firmware(301), 0xFF, 0xFF, 0xFF];
        var hash = Convert.ToHexString([.. Enumerable.Reverse(SHA256.HashData(firmware))]);

        Assert.That(image.Firmware.ToArray(), Is.EqualTo(firmware));
        Assert.That(
            Convert.ToHexString(image.InitPacket.Span),
            Is.EqualTo($"0A420801123E080110341A010020002800300038B002422408031220{hash}4800520408011200")
        );
    }

    [Test]
    public void A_signed_Dongle_package_verifies_with_its_key_only() => Make.ForSeeds(200, _ =>
        {
            var key = Make.Key(KeyType.EcdsaP256);

            var image = DonglePackage.Parse(new DonglePackage([Make.Dongle(key)]).ToBytes(), "d.zip").Images.Single();

            Assert.That(
                (image.IsSignedBy(key.PublicKey), image.IsSignedBy(PrivateImageKey.Generate().PublicKey)),
                Is.EqualTo((true, false))
            );
        });

    [Test]
    public async Task A_Dongle_application_loses_its_UICR_and_may_not_cover_the_MBR()
    {
        static Task<DongleImage> At(uint address) =>
            DongleImage.CreateAsync(
                new(
                    MemoryImage.Merge(Make.Firmware(400, address), MemoryImage.FromBytes(0x1000_1014, new byte[4])),
                    HasAddress: true
                ),
                new()
            );

        Assert.That((await At(0x1000)).Firmware.ToArray(), Is.EqualTo(ImageSamples.Firmware(400)));
        Assert.That(() => At(0).GetAwaiter().GetResult(), Make.Fails<InputException>("inside the master boot record"));
    }

    [Test]
    public void A_Telink_update_expands_to_the_signed_application()
    {
        var application = Make.Signed(firmware: Make.Firmware(20_000)).Image;

        var update = McubootImage.Parse(Make.TelinkUpdate(application), "u.bin");

        update.Verify(Make.Key().PublicKey);
        Assert.That(
            (TelinkImage.IsLzmaUpdate(update), TelinkImage.IsLzmaUpdate(application)),
            Is.EqualTo((true, false))
        );
        Assert.That(TelinkImage.Expand(update).Bytes.ToArray(), Is.EqualTo(application.Bytes.ToArray()));
        Assert.That(
            () => Make.TelinkUpdate(Make.Signed(signer: Make.Key(KeyType.EcdsaP256)).Image),
            Throws.InstanceOf<SignatureException>()
        );
    }

    internal static byte[] Zip(string manifest, string name, byte[] data) =>
        Zip(Encoding.UTF8.GetBytes(manifest), (name, data));

    internal static byte[] Zip(byte[] manifest, params (string Name, byte[] Data)[] members)
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (var (name, data) in members.Append(("manifest.json", manifest)))
            {
                using var stream = zip.CreateEntry(name, CompressionLevel.Fastest).Open();
                stream.Write(data);
            }
        }

        return file.ToArray();
    }
}
