using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>What a west build folder says about itself, with sysbuild, with child images, or with neither.</summary>
internal sealed class WestOutput
{
    // Sysbuild and child images use the first. Telink's Matter build has used the others.
    private static readonly string[] BootloaderFolders =
    [
        "mcuboot",
        "build_mcuboot",
        "modules/chip-module/build_mcuboot",
    ];

    // Each of these changes how an image is signed or where it runs, in a way that Kiln would otherwise drop unnoticed.
    private static readonly string[] Unsupported =
    [
        "CONFIG_SINGLE_APPLICATION_SLOT",
        "CONFIG_BOOT_DIRECT_XIP",
        "CONFIG_BOOT_RAM_LOAD",
        "CONFIG_BOOT_FIRMWARE_LOADER",
        "CONFIG_SINGLE_APPLICATION_SLOT_RAM_LOAD",
        "CONFIG_BOOT_ENCRYPT_IMAGE",
        "CONFIG_BOOT_IMG_HASH_ALG_SHA512",
        "CONFIG_BOOT_SIGNATURE_TYPE_PURE",
        "CONFIG_MCUBOOT_HW_DOWNGRADE_PREVENTION",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_SINGLE_APP",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_SINGLE_APP_RAM_LOAD",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_DIRECT_XIP",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_DIRECT_XIP_WITH_REVERT",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_RAM_LOAD",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_RAM_LOAD_WITH_REVERT",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_FIRMWARE_UPDATER",
        "CONFIG_MCUBOOT_BOOTLOADER_USES_SHA512",
        "CONFIG_MCUBOOT_BOOTLOADER_SIGNATURE_TYPE_PURE",
        "CONFIG_MCUBOOT_ENCRYPTION_KEY_FILE",
        "CONFIG_MCUBOOT_EXTRA_IMGTOOL_ARGS",
        "CONFIG_MCUBOOT_IMGTOOL_UUID_VID",
        "CONFIG_MCUBOOT_IMGTOOL_UUID_CID",
        "CONFIG_BUILD_WITH_TFM",
        "CONFIG_SECURE_BOOT",
        "CONFIG_COMPRESS_LZMA",
    ];

    public WestOutput(string folder)
    {
        Folder = folder;
        Application = SettingsFile.Read(ConfigurationPath(ApplicationFolder(folder)));
        Bootloader = BootloaderFolders
            .Select(name => SettingsFile.ReadIfPresent(ConfigurationPath(Path.Join(folder, name))))
            .FirstOrDefault(configuration => configuration is not null);
        Layout = Application.IsOn("CONFIG_PARTITION_MANAGER_ENABLED")
            ? FlashLayout.ReadPartitionManager(Path.Join(folder, "partitions.yml"))
            : FlashLayout.ReadDevicetree(Beside(Application, "zephyr.dts"));
    }

    public string Folder { get; }

    public SettingsFile Application { get; }

    public SettingsFile? Bootloader { get; }

    public FlashLayout Layout { get; }

    /// <summary>The names of the images that are neither the application nor MCUboot, such as a network core's.</summary>
    public IEnumerable<string> OtherImages =>
        from image in Directory.EnumerateDirectories(Folder).Order(StringComparer.Ordinal)
        let path = ConfigurationPath(image)
        where File.Exists(path) && path != Application.Path && path != Bootloader?.Path
        select Path.GetFileName(image);

    public static SettingsFile? ConfigurationIfPresent(string folder) =>
        SettingsFile.ReadIfPresent(ConfigurationPath(ApplicationFolder(folder)));

    /// <summary>The path of an image's linked output, given its ending.</summary>
    public static string Binary(SettingsFile image, string extension) =>
        Beside(image, (image.Text("CONFIG_KERNEL_BIN_NAME") ?? "zephyr") + extension);

    public static string Beside(SettingsFile image, string name) => Path.Join(Path.GetDirectoryName(image.Path), name);

    /// <summary>
    /// What was built wins: the bootloader's configuration, then the application's, then the board's default.
    /// </summary>
    public BootSettings ReadBoot(BoardProfile board)
    {
        foreach (var configuration in new[] { Bootloader, Application }.OfType<SettingsFile>())
        {
            if (Unsupported.FirstOrDefault(name => configuration.Text(name) is not (null or "n")) is { } option)
            {
                throw new KilnException(
                    $"{configuration.Path} sets {option}, which Kiln cannot sign for. "
                        + "Turn it off, or sign this build with the SDK."
                );
            }
        }

        if (board.Boot is not { } boot || !Application.IsOn("CONFIG_BOOTLOADER_MCUBOOT"))
        {
            throw new KilnException(
                $"{Application.Path} is not built for MCUboot, which a release needs. Turn on BOOTLOADER_MCUBOOT."
            );
        }

        boot = boot with
        {
            SwapMode = ReadSwapMode() ?? boot.SwapMode,
            MaxSectors = Bootloader is null
                ? boot.MaxSectors
                : (int?)Bootloader.Number("CONFIG_BOOT_MAX_IMG_SECTORS", 1 << 20),
        };
        return Layout.Find(PartitionRole.ImageHeader) is null
            ? boot.WithHeader(Application.Number("CONFIG_ROM_START_OFFSET") ?? 0, "CONFIG_ROM_START_OFFSET")
            : boot.WithHeaderOf(Layout);
    }

    private SwapMode? ReadSwapMode()
    {
        if (Bootloader is { } built)
        {
            return built.IsOn("CONFIG_BOOT_UPGRADE_ONLY") ? SwapMode.OverwriteOnly
                : built.IsOn("CONFIG_BOOT_SWAP_USING_MOVE") ? SwapMode.SwapUsingMove
                : built.IsOn("CONFIG_BOOT_SWAP_USING_OFFSET") ? SwapMode.SwapUsingOffset
                : SwapMode.SwapUsingScratch;
        }

        bool Expects(string mode) => Application.IsOn($"CONFIG_MCUBOOT_BOOTLOADER_MODE_{mode}");
        return Expects("OVERWRITE_ONLY") ? SwapMode.OverwriteOnly
            : Expects("SWAP_USING_MOVE") || Expects("SWAP_WITHOUT_SCRATCH") ? SwapMode.SwapUsingMove
            : Expects("SWAP_USING_OFFSET") ? SwapMode.SwapUsingOffset
            : Expects("SWAP_SCRATCH") ? SwapMode.SwapUsingScratch
            : null;
    }

    private static string ConfigurationPath(string image) => Path.Join(image, "zephyr", ".config");

    // The paths in domains.yaml are those of the machine that built, so the name is what counts.
    private static string ApplicationFolder(string folder) =>
        Path.Join(folder, "domains.yaml") is var domains && File.Exists(domains)
            ? Path.Join(folder, YamlFile.Read(domains).AsMap().Require("default").AsText())
            : folder;
}
