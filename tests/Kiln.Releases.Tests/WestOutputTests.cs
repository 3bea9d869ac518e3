using System.Text;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases.Tests;

public class WestOutputTests
{
    [TestCase(
        "ncs2.5-nrf52840dk-matter",
        "nrf52840dk FFF1/8000 ecdsa-p256 SwapUsingMove 200 7000+F0000 external_flash"
    )]
    [TestCase("zephyr4.3-nrf52840dk-sysbuild", "nrf52840dk / ecdsa-p256 SwapUsingOffset 200 C000+76000 flash_primary")]
    [TestCase("zephyr4.3-nrf52840dongle", "nrf52840dongle /    10000+66000 flash_primary")]
    [TestCase("zephyr4.3-nrf5340dk", "nrf5340dk /    10000+74000 flash_primary")]
    [TestCase("zephyr4.3-tlsr9518adk80d", "tlsr9518adk80d /    10000+70000 flash_primary")]
    public void A_real_build_gives_its_board_ids_key_type_swap_mode_and_layout(string name, string expected)
    {
        var corpus = Judge.Require("KILN_TEST_CORPUS", "the folder of real layouts and builds");

        var build = WestBuild.Read(Path.Join(corpus, "builds", name), BoardCatalog.Bundled);

        var (ids, slot) = (build.CompiledIn, build.Layout.Find(PartitionRole.PrimarySlot));
        Assert.That(
            $"{build.Board.Name} {ids.VendorId:X}/{ids.ProductId:X} {build.KeyType} {build.Boot?.SwapMode} {build.Boot?.HeaderSize:X} "
                + $"{slot.Address:X}+{slot.Size:X} {build.Layout.Find(PartitionRole.SecondarySlot).Region}",
            Is.EqualTo(expected)
        );
        Assert.That(LayoutCheck.Run(build.Layout, build.Board, build.Boot), Is.Empty);
    }

    [TestCase("utf-8", "\r\n")]
    [TestCase("utf-16", "\n")]
    [TestCase("utf-16BE", "\r\n")]
    public void Each_text_file_reads_the_same_however_it_was_saved(string encodingName, string newline)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        string Save(string name, string text) =>
            folder.Write(name, [.. encoding.Preamble, .. encoding.GetBytes(text.Replace("|", newline))]);
        Save("lamp/BOARD.yml", "Based_On: TLSR9528A|FLASH_SIZES: [2M, 4096k]|Description: Lämpchen");
        Save("lamp/pm_static.yml", "Settings_Storage:|  Address: 65536|  SIZE: 32K|  region: FLASH_PRIMARY");

        var (board, recipe) = (
            BoardProfile.Load(folder["lamp"]),
            Recipe.Resolve(Save("kiln.yml", "Builder: WEST|Vendor_ID: 0Xfff1|product_id: 32773"))
        );
        var conf = SettingsFile.Read(
            Save(
                "prj.conf",
                "# ours|config_chip=Y|CONFIG_CHIP_DEVICE_VENDOR_ID = 0xFFF1|CONFIG_CHIP_DEVICE_PRODUCT_ID=32773"
            )
        );

        Assert.That((board.Description, board.FlashSizes[^1]), Is.EqualTo(("Lämpchen", 4 << 20)));
        Assert.That(
            board.Layout.Find(PartitionRole.Settings),
            Is.EqualTo(new Partition("Settings_Storage", "flash_primary", 0x10000, 0x8000))
        );
        Assert.That(
            CompiledIdentity.Read(conf),
            Is.EqualTo(new CompiledIdentity(recipe.VendorId, recipe.ProductId, null, null))
                .And.Property("VendorId")
                .EqualTo(0xFFF1)
        );
        Assert.That(ApplicationFolder.IsMatter(folder.Path));
        Assert.That(
            VersionFile.Read(Save("VERSION", "VERSION_MAJOR = 1|VERSION_MINOR = 0x2|PATCHLEVEL = 3")),
            Is.EqualTo(new FirmwareVersion(1, 2, 3))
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
}
