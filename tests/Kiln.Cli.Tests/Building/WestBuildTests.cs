using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Cli.Tests.Building;

public class WestBuildTests : WestFixture
{
    [Test]
    public async Task With_sysbuild_the_release_has_a_bootloader_and_the_layout_of_the_devicetree()
    {
        var release = (await BuildAsync([.. App, "--version", "1.2.3+4"])).Single();

        Assert.That(
            OtaImage.Load(release.Ota.Path).Header,
            Is.EqualTo(new OtaHeader(0xFFF2, 0x8005, 0x01020304, "1.2.3+4"))
        );
        Assert.That(
            TextOf(release.UpdateImage),
            Does.Contain("SOFTWARE_VERSION=16909060")
                .And.Contain("SOFTWARE_VERSION_STRING=\"1.2.3+4\"")
                .And.Contain("CONFIG_BOARD=\"nrf52840dk/nrf52840\"")
        );
        Assert.That(release.Boot, Is.EqualTo(new BootSettings(SwapMode.SwapUsingOffset, 0x200, 4, 4096)));
        Assert.That(
            release.Layout.Find(PartitionRole.PrimarySlot),
            Is.EqualTo(new Partition("slot0_partition", "flash_primary", 0x10000, 0x20000))
        );
        Assert.That(
            IntelHex.Load(release.FlashImage.Path).Segments.Select(segment => segment.Address),
            Is.EqualTo(new[] { 0, 0x10000 })
        );
        Assert.That(
            McubootImage.Load(release.UpdateImage.Path).Body.Span.StartsWith("CONFIG_"u8),
            "The header takes the place of the zeros."
        );
        Assert.That(
            (release.Bootloader.Address, release.Tools["west"], release.Tools["zephyr"]),
            Is.EqualTo((0, "1.5.0", "4.3.0"))
        );
    }

    [Test]
    public async Task An_older_sdk_gets_its_own_names_and_partition_manager_has_the_last_word()
    {
        File.Delete(Folder["app/sysbuild.conf"]);
        Folder.Write("zephyr/VERSION", VersionFile(3, 4, 99));
        Folder.Write("app/prj_release.conf", Matter + "CONFIG_QUIET=y\n");
        Folder.Write(
            "app/pm_static.yml",
            """
            mcuboot_pad: {address: 0x10000, size: 0x200}
            mcuboot_primary: {address: 0x10000, size: 0x50000}
            mcuboot_secondary: {address: 0, size: 0x50000, region: external_flash}
            """
        );

        var release = (await BuildAsync([.. App, "--version", "2.0.0", "--type", "release"])).Single();

        Assert.That(TextOf(release.UpdateImage), Does.Contain("\"nrf52840dk_nrf52840\"").And.Contain("CONFIG_QUIET=y"));
        Assert.That(
            McubootImage.Load(release.UpdateImage.Path).Body.Span.StartsWith("CONFIG_"u8),
            "The header goes in front."
        );
        Assert.That(
            (release.Boot.SwapMode, release.Layout.Find(PartitionRole.PrimarySlot).Size),
            Is.EqualTo((SwapMode.SwapUsingMove, 0x50000))
        );
        Assert.That(release.Bootloader, Is.Not.Null);
    }

    [Test]
    public async Task Telink_gets_one_binary_with_the_bootloader_at_its_start()
    {
        var release = (await BuildAsync("app", "--board", "tlsr9518adk80d", "--version", "1.0.0")).Single();

        var (flash, update) = (File.ReadAllBytes(release.FlashImage.Path), File.ReadAllBytes(release.UpdateImage.Path));
        Assert.That((release.FlashImage.Name, release.FlashImage.Address), Is.EqualTo(("flash.bin", 0)));
        Assert.That(flash.AsSpan().StartsWith("bootloader"u8));
        Assert.That(flash[0x1000..0x10000].Distinct(), Is.EqualTo(new[] { 0xFF }));
        Assert.That(flash[0x10000..], Is.EqualTo(update));
        Assert.That(OtaImage.Load(release.Ota.Path).Payload.ToArray(), Is.EqualTo(update));
    }

    [Test]
    public async Task A_plain_zephyr_application_takes_its_ids_from_the_recipe_and_is_not_configured_twice()
    {
        Folder.Write("app/prj.conf", "");
        Folder.Write("app/kiln.yml", "builder: west\nsysbuild: no\nvendor_id: 0xFFF3\nproduct_id: 7\nversion: 3.1\n");

        await BuildAsync(App);
        var release = (await BuildAsync(App)).Single();

        Assert.That((release.VendorId, release.ProductId, release.McubootVersion), Is.EqualTo((0xFFF3, 7, "3.1.0+0")));
        Assert.That(release.Bootloader, Is.Null);
        Assert.That(File.ReadAllLines(Folder["app/west-calls.txt"])[1..], Is.EqualTo(new[] { "build", "build" }));
    }

    [Test]
    public async Task A_version_file_gives_the_version_even_after_a_build_without_one()
    {
        await BuildAsync([.. App, "--version", "1.0.0"]);
        Folder.Write("app/VERSION", VersionFile(2, 5, 99).Replace("EXTRAVERSION =", "EXTRAVERSION = rc.1"));

        var release = (await BuildAsync(App)).Single();

        Assert.That(
            (release.SoftwareVersion, release.SoftwareVersionString, release.McubootVersion),
            Is.EqualTo((0x02056300, "2.5.99-rc.1+0", "2.5.99+0"))
        );
    }

    [TestCase(
        "app/VERSION",
        "VERSION_MAJOR = 2\nVERSION_MINOR = 0\nPATCHLEVEL = 0",
        2,
        "--version says 1.0.0, but the SDK compiles in 2.0.0"
    )]
    [TestCase(
        "app/kiln.yml",
        "builder: west\nproduct_id: 0x8001",
        2,
        "has product_id 0x8001, but the firmware has CONFIG_CHIP_DEVICE_PRODUCT_ID 0x8005"
    )]
    [TestCase(
        "app/kiln.yml",
        "builder: west\ncmake_args: -DCONFIG_CHIP_DEVICE_SOFTWARE_VERSION=7",
        1,
        "SOFTWARE_VERSION 7, but version 1.0.0 needs 16777216"
    )]
    [TestCase("app/prj.conf", "", 2, "Add 'vendor_id' to its kiln.yml")]
    [TestCase(
        "app/prj.conf",
        Matter + "CONFIG_STAND_IN_PADDING=122880",
        1,
        "swap-using-offset fits 122,880 in slot1_partition"
    )]
    [TestCase(
        "app/prj.conf",
        Matter + "CONFIG_MCUBOOT_EXTRA_IMGTOOL_ARGS=\"--custom-tlv 0xA0 1\"",
        1,
        "sets CONFIG_MCUBOOT_EXTRA_IMGTOOL_ARGS"
    )]
    [TestCase("app/mcuboot.conf", "CONFIG_BOOT_DIRECT_XIP=y", 1, "sets CONFIG_BOOT_DIRECT_XIP")]
    public async Task A_build_that_would_make_a_wrong_update_is_refused(
        string file,
        string content,
        int exitCode,
        string message
    )
    {
        Folder.Write(file, content);

        Assert.That(await RefusedAsync(exitCode, [.. App, "--version", "1.0.0"]), Does.Contain(message));
    }

    [Test]
    public async Task A_bootloader_with_another_key_is_refused()
    {
        PrivateImageKey.Generate().Save(Folder["other.pem"]);
        Folder.Write("app/mcuboot.conf", $"CONFIG_BOOT_SIGNATURE_KEY_FILE=\"{Folder["other.pem"]}\"");

        Assert.That(
            await RefusedAsync(1, [.. App, "--version", "1.0.0"]),
            Does.Contain("does not hold the ecdsa-p256 key")
        );
    }

    [Test]
    public async Task A_missing_west_is_named_with_the_way_to_install_it()
    {
        Kiln.Environment["PATH"] = Folder["empty"];

        Assert.That(
            await RefusedAsync(1, [.. App, "--version", "1.0.0"]),
            Does.Contain("west is not installed").And.Contain("pip install west")
        );
    }
}
