using System.Collections.Concurrent;
using Kiln.Core;

[assembly: Parallelizable(ParallelScope.Fixtures)]

namespace Kiln.Images.Tests;

/// <summary>The keys, images and outside programs that the tests share.</summary>
internal static class Make
{
    public static readonly KeyType[] SigningTypes =
    [
        .. Enum.GetValues<KeyType>().Where(type => type != KeyType.X25519),
    ];

    public static readonly McubootOptions Options = new()
    {
        Version = new(1, 2, 3, 4),
        HeaderSize = 0x200,
        SlotSize = 0x40000,
        AddHeader = true,
    };

    private static readonly ConcurrentDictionary<KeyType, PrivateImageKey> Keys = new()
    {
        [KeyType.Ed25519] = PrivateImageKey.FromPem(ImageSamples.Ed25519Pem, "ed25519.pem"),
        [KeyType.X25519] = PrivateImageKey.FromPem(ImageSamples.X25519Pem, "x25519.pem"),
        [KeyType.EcdsaP256] = PrivateImageKey.FromPem(ImageSamples.P256Pem, "p256.pem"),
    };

    public static PrivateImageKey Key(KeyType type = KeyType.Ed25519) => Keys.GetOrAdd(type, PrivateImageKey.Generate);

    public static MemoryImage Firmware(int length = 3000, uint address = 0) =>
        MemoryImage.FromBytes(address, ImageSamples.Firmware(length), "app.bin");

    public static SignedImage Signed(
        McubootOptions options = null,
        IImageSigner signer = null,
        MemoryImage firmware = null
    ) => McubootSigner.SignAsync(firmware ?? Firmware(), options ?? Options, signer ?? Key()).GetAwaiter().GetResult();

    public static byte[] Ota(byte[] payload, uint version = 0x01020304) =>
        OtaImage.Create(new OtaHeader(0xFFF1, 0x8001, version, "1.2.3+4"), payload).Bytes.ToArray();

    public static byte[] TelinkUpdate(McubootImage application) =>
        TelinkImage.CompressAsync(application, 4096, 0x40000, Key()).GetAwaiter().GetResult().ToBinary();

    public static DongleImage Dongle(IImageSigner signer = null) =>
        DongleImage
            .CreateAsync(new FirmwareFile(Firmware(301), HasAddress: false), new(), signer)
            .GetAwaiter()
            .GetResult();

    public static byte[] Flipped(byte[] bytes, Index at)
    {
        byte[] copy = [.. bytes];
        copy[at] ^= 1;
        return copy;
    }

    /// <summary>Equal for images with the same bytes at the same addresses.</summary>
    public static string[] Contents(this MemoryImage image) =>
        [.. image.Segments.Select(segment => $"{segment.Address:X8} {Convert.ToHexString(segment.Data.Span)}")];

    public static async Task<ToolResult> RunAsync(this TempFolder folder, string program, string arguments) =>
        (
            await new ToolRunner().RunAsync(new(program, arguments.Split(' ')) { WorkingFolder = folder.Path })
        ).EnsureSuccess();

    /// <summary>Runs a check on as many seeded generators, and names the seed of one that fails.</summary>
    public static void ForSeeds(int count, Action<Random> check)
    {
        for (var seed = 0; seed < count; seed++)
        {
            Assert.That(() => check(new Random(seed)), Throws.Nothing, $"seed {seed}");
        }
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static NUnit.Framework.Constraints.Constraint Fails<T>(string message)
        where T : Exception => Throws.InstanceOf<T>().With.Message.Contains(message);
}
