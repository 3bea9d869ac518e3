using Kiln.Core;

namespace Kiln.Images.Tests;

public class InspectorTests
{
    private static readonly InspectOptions WithKey = new() { Key = Make.Key().PublicKey };

    /// <summary>One file of each format, and the layers that it has.</summary>
    internal static readonly Dictionary<string, Func<byte[]>> Samples = new()
    {
        ["matter-ota(nordic-multi-image(mcuboot mcuboot))"] = () =>
            Make.Ota(MultiImage.Create([new(0, Image()), new(1, Image())], 16)),
        ["matter-ota(telink-lzma(mcuboot))"] = () => Make.Ota(Make.TelinkUpdate(Make.Signed().Image)),
        ["mcuboot"] = () =>
            Image(Make.Options with { HeaderSize = 32, BootRecord = "app", Dependencies = [new(1, new(2))] }),
        ["mcuboot(mcuboot)"] = () =>
            Make.Signed(Make.Options with { Compression = ImageCompression.Lzma2ArmThumb }).ToBinary(),
        ["dfu-zip(mcuboot)"] = () => new DfuZip([new("app.bin", Image())]).ToBytes(),
        ["nrf5-dfu-package(data)"] = () => new DonglePackage([Make.Dongle()]).ToBytes(),
        ["intel-hex(data mcuboot data)"] = () => IntelHex.Format(MemoryImage.Merge(Flash(Bootloader()))),
        ["flash-image(data mcuboot data)"] = () => MemoryImage.Merge(Flash(Bootloader())).ToBinary(),
        ["telink-flash-image(data mcuboot data)"] = () => TelinkImage.Merge(Flash([.. new byte[0x20], .. "KNLT"u8, 1])),
    };

    [TestCaseSource(nameof(Shapes))]
    public void A_file_is_known_by_its_content_and_opened_layer_by_layer(string shape)
    {
        var layer = Inspector.Inspect(Samples[shape](), "file");

        Assert.That(Shape(layer), Is.EqualTo(shape));
        Assert.That(All(layer).SelectMany(inner => inner.Problems.Concat(inner.Warnings)), Is.Empty);
    }

    [TestCaseSource(nameof(Shapes))]
    public void A_key_must_verify_every_signed_layer_and_there_must_be_one(string shape)
    {
        var file = Samples[shape]();

        Assert.That(Inspector.Inspect(file, "file", WithKey).IsSound, Is.EqualTo(shape.Contains("mcuboot")));
        Assert.That(
            Inspector.Inspect(file, "file", new() { Key = Make.Key(KeyType.EcdsaP256).PublicKey }).IsSound,
            Is.False
        );
    }

    [TestCase(0, "is not an MCUboot image")]
    [TestCase(600, "do not have the SHA256 hash")]
    public void Damage_inside_a_sound_wrapper_is_found_in_its_layer(int offset, string problem)
    {
        var layer = Inspector.Inspect(
            Make.Ota(MultiImage.Create([new(0, Image()), new(1, Make.Flipped(Image(), offset))])),
            "a.ota"
        );

        Assert.That(
            All(layer).Where(inner => inner.Problems.Count > 0).Select(inner => inner.Name),
            Has.Exactly(1).Items.And.All.StartsWith("image 1")
        );
        Assert.That(All(layer).Last().Problems.Single(), Does.Contain(problem));
    }

    [Test]
    public void A_cut_image_in_a_flash_file_is_damage()
    {
        var flash = MemoryImage.Merge(Flash(Bootloader())).Slice(0, 0x1300);

        Assert.That(
            Inspector.Inspect(IntelHex.Format(flash), "a.hex").Children[^1].Problems.Single(),
            Does.Contain("cut short")
        );
    }

    [Test]
    public void An_image_is_whole_where_a_tool_left_its_erased_bytes_out()
    {
        var memory = Make.Signed(Make.Options with { HeaderSize = 0x800 }).ToMemory(0x8000);

        var layer = Inspector.Inspect(
            IntelHex.Format(MemoryImage.Merge(memory.Slice(0, 0x8020), memory.Slice(0x8800, 1 << 20))),
            "a.hex",
            WithKey
        );

        Assert.That((Shape(layer), layer.IsSound), Is.EqualTo(("intel-hex(mcuboot)", true)));
    }

    [Test]
    public void Version_0_and_a_sample_key_are_flagged()
    {
        var image = Image();
        var sampleKeyHash = Convert.FromHexString("fc5701dc6135e1323847bdc40f04d2e5bee5833b23c29f93593d00018cfa9994");
        sampleKeyHash.CopyTo(image, image.AsSpan().IndexOf(Convert.FromHexString(Make.Key().PublicKey.Hash)));

        var layer = Inspector.Inspect(Make.Ota(image, version: 0), "a.ota");

        Assert.That(layer.Warnings.Single(), Does.StartWith("The software version is 0"));
        Assert.That(layer.Children[0].Warnings.Single(), Does.Contain("sample key root-rsa-2048.pem"));
    }

    [Test]
    public void An_encrypted_image_counts_as_verified_only_once_it_is_decrypted()
    {
        var device = Make.Key(KeyType.X25519);
        var image = Image(Make.Options with { Encryption = new(device.PublicKey) });

        Assert.That(Inspector.Inspect(image, "a").Warnings.Single(), Does.Contain("its hash was not checked"));
        Assert.That(Inspector.Inspect(image, "a", WithKey).IsSound, Is.False);
        Assert.That(
            Inspector.Inspect(image, "a", WithKey with { DecryptionKey = device }).Fields,
            Does.Contain(new LayerField("signature", "verified"))
        );
    }

    [Test]
    public void Nesting_has_a_limit_and_an_unknown_file_is_refused()
    {
        var nested = Enumerable.Range(0, 20).Aggregate(new byte[1], (inner, _) => Make.Ota(inner));

        Assert.That(All(Inspector.Inspect(nested, "a.ota")).Last().Problems.Single(), Does.Contain("8 levels"));
        Assert.That(
            () => Inspector.Inspect(Seeded.Bytes(5000), "a.bin"),
            Make.Fails<InputException>("none of the formats")
        );
    }

    internal static IEnumerable<string> Shapes() => Samples.Keys;

    private static byte[] Image(McubootOptions options = null) =>
        Make.Signed(options, firmware: Make.Firmware(300)).ToBinary();

    // It holds the magic number as a constant, at an address where a slot could start.
    private static byte[] Bootloader() => [.. Seeded.Bytes(0x200), 0x3D, 0xB8, 0xF3, 0x96, .. Seeded.Bytes(60)];

    private static MemoryImage[] Flash(byte[] bootloader) =>
        [
            MemoryImage.FromBytes(0, bootloader),
            MemoryImage.FromBytes(0x1000, Image()),
            MemoryImage.FromBytes(0x2000, Seeded.Bytes(50)),
        ];

    private static IEnumerable<Layer> All(Layer layer) => layer.Children.SelectMany(All).Prepend(layer);

    private static string Shape(Layer layer) =>
        layer.Format + (layer.Children.Count == 0 ? "" : $"({string.Join(' ', layer.Children.Select(Shape))})");
}
