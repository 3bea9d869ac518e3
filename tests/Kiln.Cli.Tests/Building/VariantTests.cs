using Kiln.Boards;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>Types, features, layouts and further images, with the stand-in for west.</summary>
public class VariantTests : WestFixture
{
    private const string Slots = """
        mcuboot_pad: {address: 0x10000, size: 0x200}
        mcuboot_primary: {address: 0x10000, size: 0x50000}
        mcuboot_secondary: {address: 0x60000, size: 0x50000}

        """;

    [SetUp]
    public void GiveAVersion() => Folder.Write("app/kiln.yml", "builder: west\nversion: 1.0.0\n");

    [TestCase(
        true,
        "--board nrf52840dk_nrf52840 --no-sysbuild",
        "-DCONF_FILE=prj_release.conf -DOVERLAY_CONFIG=rpc.overlay"
    )]
    [TestCase(false, "--board nrf52840dk/nrf52840 --sysbuild", "-DFILE_SUFFIX=release -DEXTRA_CONF_FILE=rpc.overlay")]
    public async Task A_type_and_its_features_become_the_flags_of_the_sdk_at_hand(bool old, string west, string cmake)
    {
        UseNordicSdk(old);
        Folder.Write("app/prj_release.conf", Matter);
        Folder.Write("app/rpc.overlay", "CONFIG_PW=y");

        var release = (await BuildAsync([.. App, "--type", "Release", "--with", "SMP,rpc", "--with", "ota"])).Single();

        Assert.That(
            WestCalls[0],
            Does.StartWith(west).And.Contain(cmake).And.Contain("-DCONFIG_CHIP_DFU_OVER_BT_SMP=y")
        );
        Assert.That(WestCalls[0].Contains("-DSB_CONFIG_MATTER_OTA=y"), Is.EqualTo(!old));
        Assert.That(WestCalls, Has.Length.EqualTo(2), "A Matter application is configured once.");
        Assert.That((release.Type, string.Join(' ', release.Features)), Is.EqualTo(("release", "ota rpc smp")));
        Assert.That(
            release.Layout,
            Is.EqualTo(BoardCatalog.Bundled.Get("nrf52840dk").Layout),
            "The board's is the default."
        );
    }

    [TestCase("nrf52840dk", "no_dfu")]
    [TestCase("nrf52840dongle", "debug")]
    public async Task Without_dfu_there_is_no_bootloader_and_nothing_is_signed(string board, string type)
    {
        UseNordicSdk(old: true);
        Folder.Write("app/prj_no_dfu.conf", Matter);

        var release = (await BuildAsync("app", "--board", board, "--type", type)).Single();

        Assert.That(
            WestCalls[0],
            Does.Contain("-DCONF_FILE=prj_no_dfu.conf").And.Contain("-DCONFIG_CHIP_OTA_REQUESTOR=n")
        );
        Assert.That(release.Files.Select(file => file.Name), Is.EqualTo(new[] { "flash.hex", "app.elf" }));
        Assert.That((release.Key, release.Boot), Is.EqualTo(((ReleaseKey)null, (BootSettings)null)));
    }

    [Test]
    public async Task A_recipe_has_types_and_features_of_its_own_and_a_security_counter()
    {
        Folder.Write(
            "app/kiln.yml",
            """
            builder: west
            version: 1.2.3
            security_counter: auto
            types: {factory: {production: yes, config: {CONFIG_LOG: n}}}
            features: {shell: {config: {chip_lib_shell: y}}}
            """
        );

        var release = (await BuildAsync([.. App, "--type", "factory", "--with", "shell"])).Single();

        Assert.That(TextOf(release.UpdateImage), Does.Contain("CONFIG_LOG=n").And.Contain("CONFIG_CHIP_LIB_SHELL=y"));
        Assert.That(
            (release.IsProduction, McubootImage.Load(release.UpdateImage.Path).SecurityCounter),
            Is.EqualTo((true, 0x01020003))
        );
    }

    [Test]
    public async Task An_unchanged_build_is_not_signed_again_and_a_changed_layout_starts_afresh()
    {
        Folder.Write("app/pm_static.yml", Slots);
        var first = (await BuildAsync(App)).Single();
        var stale = Folder.Write("artifacts/build/app/nrf52840dk/debug/out/stale.txt", "");
        var written = File.GetLastWriteTimeUtc(first.Ota.Path);

        var again = await RunAsync(0, ["build", .. App]);
        Assert.That((File.GetLastWriteTimeUtc(first.Ota.Path), File.Exists(stale)), Is.EqualTo((written, true)));
        Assert.That(again.Errors, Does.Not.Contain("Signing"));

        Folder.Write(
            "app/pm_static.yml",
            Slots.Replace("address: 0x10000", "address: 0xf000") + "settings_storage: {address: 0xfc000, size: 0x4000}"
        );
        await BuildAsync(App);
        Assert.That(stale, Does.Not.Exist);
        Assert.That(
            WestCalls[0],
            Does.Contain($"-DPM_STATIC_YML_FILE={Folder["app/pm_static.yml"].Replace('\\', '/')}")
        );
    }

    [TestCase(
        "app/forced.yml",
        Slots,
        "--layout mine.yml",
        1,
        "settings_storage (0xFC000 to 0x100000) was asked for, but the build has no such"
    )]
    [TestCase(
        "app/pm_static.yml",
        Slots + "logs: {address: 0xa0000, size: 0x20000}",
        "--type debug",
        1,
        "overlaps logs"
    )]
    [TestCase("app/unmet.conf", "CONFIG_CHIP_OTA_REQUESTOR=n", "--with ota", 1, "but Kconfig has dropped that")]
    [TestCase("none", "", "--with rpc", 2, "rpc needs rpc.overlay")]
    [TestCase("none", "", "-- -DPM_STATIC_YML_FILE=mine.yml", 2, "may ignore the relative path")]
    public async Task A_build_that_is_not_what_was_asked_for_is_refused(
        string file,
        string content,
        string words,
        int exitCode,
        string message
    )
    {
        Folder.Write("mine.yml", Slots + "settings_storage: {address: 0xfc000, size: 0x4000}");
        Folder.Write(file, content);

        Assert.That(await RefusedAsync(exitCode, [.. App, .. words.Split(' ')]), Does.Contain(message));
    }

    [Test]
    public async Task A_flash_size_that_the_sdk_ignores_is_refused() =>
        Assert.That(
            await RefusedAsync(1, "app", "--board", "tlsr9528a", "--flash-size", "4M"),
            Does.Contain("says 4m, but the SDK has built for 2m")
        );

    [Test]
    public async Task Telinks_own_bootloader_build_gets_the_key_and_the_update_is_compressed()
    {
        File.Delete(Folder["app/sysbuild.conf"]);
        PrivateImageKey.Generate().Save(Folder["sample.pem"]);
        Folder.Write(
            "app/prj.conf",
            Matter + "CONFIG_COMPRESS_LZMA_DICTIONARY_SIZE=65536\nCONFIG_STAND_IN_PADDING=9000"
        );
        Folder.Write(
            "app/sdk-output/modules/chip-module/build_mcuboot/zephyr/.config",
            $"""
            CONFIG_BOARD="tlsr9518adk80d"
            CONFIG_MCUBOOT=y
            CONFIG_BOOT_UPGRADE_ONLY=y
            CONFIG_BOOT_SIGNATURE_KEY_FILE="{Folder["sample.pem"]}"

            """
        );
        string[] arguments = ["app", "--board", "tlsr9518adk80d-usb", "--flash-size", "2m", "--with", "ota,lzma"];

        await BuildAsync(arguments);
        var release = (await BuildAsync(arguments)).Single();

        var sent = McubootImage.Parse(OtaImage.Load(release.Ota.Path).Payload, "sent");
        Assert.That(TelinkImage.Expand(sent).Bytes.ToArray(), Is.EqualTo(File.ReadAllBytes(release.UpdateImage.Path)));
        Assert.That(
            WestCalls[0],
            Does.StartWith("--board tlsr9518adk80d ").And.Contain("-DTLNK_USB_DONGLE=y -DFLASH_SIZE=2m")
        );
        Assert.That(WestCalls[1..], Is.EqualTo(new[] { "build", "reconfigure build_mcuboot", "build" }));
        Assert.That((release.FlashSize, release.Boot.SwapMode), Is.EqualTo((2 << 20, SwapMode.OverwriteOnly)));
    }

    [Test]
    public async Task The_network_core_is_flashed_and_updated_with_the_releases_key_and_factory_data_stays_apart()
    {
        UseNordicSdk(old: true);
        var radio = Seeded.Bytes(3000);
        var options = new McubootOptions
        {
            Version = new(7),
            HeaderSize = 0x200,
            AddHeader = true,
            SlotSize = 0,
            Dependencies = [new(0, new(1, 2, 3, 4))],
        };
        var theirs = (
            await McubootSigner.SignAsync(MemoryImage.FromBytes(0, radio), options, PrivateImageKey.Generate())
        ).Image;
        Folder.Write("app/sdk-output/zephyr/net_core_app_update.bin", theirs.Bytes.ToArray());
        Folder.Write(
            "app/sdk-output/zephyr/merged_domains.hex",
            IntelHex.Format(MemoryImage.FromBytes(0x01008800, radio))
        );
        Folder.Write(
            "app/sdk-output/zephyr/factory_data.hex",
            IntelHex.Format(MemoryImage.FromBytes(0xFB000, Seeded.Bytes(9)))
        );
        Folder.Write("app/sdk-output/hci_rpmsg/zephyr/.config", "CONFIG_BOARD=\"nrf5340dk_nrf5340_cpunet\"");

        var release = (await BuildAsync("app", "--board", "nrf5340dk")).Single();

        var entries = MultiImage.Parse(OtaImage.Load(release.Ota.Path).Payload, "update");
        var ours = McubootImage.Parse(entries.Single(entry => entry.Id == 1).Data, "network");
        ours.Verify(PublicImageKey.Load(Folder["state/keys/development.pem"]));
        Assert.That(ours.Digest.ToArray(), Is.EqualTo(theirs.Digest.ToArray()), "Only the signature differs.");
        Assert.That(
            IntelHex.Load(release.FlashImage.Path).Segments.Select(segment => segment.Address),
            Is.EqualTo(new[] { 0, 0x8000, 0x01008800 })
        );
        Assert.That(release.Find(FileRole.FactoryData).Address, Is.EqualTo(0xFB000));
    }

    [Test]
    public async Task I_can_have_kiln_write_the_version_file()
    {
        Folder.Write("app/VERSION", VersionFile(2, 0, 0));

        var release = (await BuildAsync([.. App, "--version", "2.1.0-rc.1", "--write-version"])).Single();

        Assert.That(release.SoftwareVersionString, Is.EqualTo("2.1.0-rc.1+0"));
        Assert.That(
            File.ReadAllText(Folder["app/VERSION"]),
            Is.EqualTo(VersionFile(2, 1, 0).Replace("EXTRAVERSION =", "EXTRAVERSION = rc.1"))
        );
    }
}
