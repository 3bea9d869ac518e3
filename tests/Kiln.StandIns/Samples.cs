using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>Firmware that has the shape of the real thing, and random bytes for code.</summary>
public static class Samples
{
    public const uint Nrf52Slot = 0x7000;
    public const uint Nrf52SlotSize = 0xF4000;
    private const int HeaderSize = 0x200;

    public static PrivateImageKey Key { get; } = PrivateImageKey.Generate();

    public static PrivateImageKey OtherKey { get; } = PrivateImageKey.Generate();

    /// <summary>A Cortex-M program that is linked at <paramref name="address"/>.</summary>
    public static byte[] Code(uint address, int size = 3000, uint stack = 0x2000_8000, int seed = 1)
    {
        var code = new byte[size];
        new Random(seed).NextBytes(code);
        BitConverter.GetBytes(stack).CopyTo(code, 0);
        BitConverter.GetBytes(address + 0x41).CopyTo(code, 4);
        return code;
    }

    public static byte[] Signed(
        string version = "2.0.0",
        int size = 3000,
        uint slot = Nrf52Slot,
        PrivateImageKey key = null
    )
    {
        var options = new McubootOptions
        {
            Version = McubootVersion.Parse(version),
            HeaderSize = HeaderSize,
            SlotSize = 0,
            AddHeader = true,
        };
        var code = MemoryImage.FromBytes(slot + HeaderSize, Code(slot + HeaderSize, size));
        return McubootSigner.SignAsync(code, options, key ?? Key).GetAwaiter().GetResult().ToBinary();
    }

    /// <summary>Code, followed by the constants by which MCUboot is known: a magic, its slot and its key.</summary>
    public static MemoryImage Mcuboot(
        PublicImageKey key,
        uint slot = Nrf52Slot,
        uint slotSize = Nrf52SlotSize,
        int codeSize = 20_000
    ) =>
        MemoryImage.FromBytes(
            0,
            (byte[])
                [
                    .. Code(0, codeSize),
                    .. Convert.FromHexString("77c295f360d2ef7f3552500f2cb67980"),
                    .. BitConverter.GetBytes(slot),
                    .. BitConverter.GetBytes(slotSize),
                    .. key?.Encoded.ToArray() ?? [],
                ]
        );
}
