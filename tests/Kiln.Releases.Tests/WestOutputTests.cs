using System.Text;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases.Tests;

public class WestOutputTests
{
    [TestCase("ncs2.5-nrf52840dk-matter", SwapMode.SwapUsingMove, 256, 0x7000, 0xF0000, "external_flash")]
    [TestCase("zephyr4.3-nrf52840dk-sysbuild", SwapMode.SwapUsingOffset, null, 0xC000, 0x76000, "flash_primary")]
    public void A_real_build_gives_its_own_layout_and_swap_mode(
        string name,
        SwapMode mode,
        int? sectors,
        int address,
        int size,
        string updates
    )
    {
        var output = ReadReal(name);

        var slot = output.Layout.Find(PartitionRole.PrimarySlot);
        Assert.That(
            output.ReadBoot(BoardCatalog.Bundled.Get("nrf52840dk")),
            Is.EqualTo(new BootSettings(mode, 0x200, 4, 4096) { MaxSectors = sectors })
        );
        Assert.That(
            (slot.Address, slot.Size, output.Layout.Find(PartitionRole.SecondarySlot).Region),
            Is.EqualTo((address, size, updates))
        );
        Assert.That(output.OtherImages, Is.Empty);
    }

    [TestCase("nrf5340dk")]
    [TestCase("tlsr9518adk80d")]
    public void A_real_build_without_mcuboot_has_a_layout_but_cannot_be_signed(string board)
    {
        var output = ReadReal($"zephyr4.3-{board}");

        Assert.That(output.Layout.Find(PartitionRole.PrimarySlot).Address, Is.EqualTo(0x10000));
        Assert.That(
            () => output.ReadBoot(BoardCatalog.Bundled.Get(board)),
            Throws.TypeOf<KilnException>().With.Message.Contains("not built for MCUboot")
        );
    }

    [Test]
    public void A_version_file_reads_the_same_however_it_was_saved()
    {
        using var folder = new TempFolder();
        const string Text =
            "# ours\r\nVERSION_MAJOR = 1\r\nversion_minor=2 # two\r\nPATCHLEVEL = 3\r\nVERSION_TWEAK = "
            + "4\r\nEXTRAVERSION = rc1";

        var version = VersionFile.Read(
            folder.Write("VERSION", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Text)])
        );

        Assert.That(version, Is.EqualTo(new FirmwareVersion(1, 2, 3, 4, "rc1")));
        Assert.That(
            () => VersionFile.Read(folder.Write("VERSION", Text.Replace("= 3", "= 256"))),
            Throws.TypeOf<InputException>().With.Message.Contains("VERSION:4: PATCHLEVEL takes a number from 0 to 255")
        );
    }

    private static WestOutput ReadReal(string name) =>
        new(Path.Join(Judge.Require("KILN_TEST_CORPUS", "the folder of real layouts and builds"), "builds", name));
}
