namespace Kiln.Boards.Tests;

public class SlotCapacityTests
{
    // What MCUboot itself reported over SMP for these slots.
    [TestCase(SwapMode.SwapUsingOffset, 0x69000, 0x69000, 1, null, 421_888)]
    // Worked out from app_max_size and boot_trailer_sz in MCUboot's source.
    [TestCase(SwapMode.SwapUsingOffset, 0x68000, 0x69000, 1, null, 0x67000)]
    [TestCase(SwapMode.SwapUsingMove, 0xF4000, 0xF4000, 4, 256, 991_232)]
    [TestCase(SwapMode.SwapUsingMove, 0xF4000, 0xF3000, 4, 256, 991_232)]
    [TestCase(SwapMode.SwapUsingMove, 0xF2000, 0xF2000, 1, 4096, 0xF2000 - (5 * 4096))]
    [TestCase(SwapMode.SwapUsingScratch, 0x40000, 0x40000, 4, 128, 0x40000 - 1584)]
    [TestCase(SwapMode.SwapUsingScratch, 0x40000, 0x40000, 4, 338, 0x40000 - 4096 - 60)]
    [TestCase(SwapMode.OverwriteOnly, 0xF3000, 0x80000, 4, 256, 0x80000 - 40)]
    [TestCase(SwapMode.SwapUsingMove, 0x1000, 0x1000, 4, 256, 0)]
    public void The_largest_image_is_what_mcuboot_can_install(
        SwapMode mode,
        int primary,
        int secondary,
        int write,
        int? sectors,
        int bytes
    )
    {
        var layout = new FlashLayout([
            new("mcuboot_primary", "flash_primary", 0, primary),
            new("mcuboot_secondary", "external_flash", 0, secondary),
        ]);

        Assert.That(
            SlotCapacity.Of(layout, new(mode, 0x200, write, 4096) { MaxSectors = sectors }).Bytes,
            Is.EqualTo(bytes)
        );
    }
}
