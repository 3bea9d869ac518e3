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

    public WestOutput(string folder)
    {
        Folder = folder;
        Application = ConfigurationIfPresent(folder)
            ?? throw new InputException($"{folder} is not a west build folder: it has no zephyr/.config.");
        Bootloader = BootloaderFolders
            .Select(name => SettingsFile.ReadIfPresent(ConfigurationPath(Path.Join(folder, name))))
            .FirstOrDefault(configuration => configuration is not null);
        Layout = UsesPartitionManager
            ? FlashLayout.ReadPartitionManager(Path.Join(folder, "partitions.yml"))
            : FlashLayout.ReadDevicetree(Beside(Application, "zephyr.dts"));
    }

    public string Folder { get; }

    public SettingsFile Application { get; }

    public SettingsFile? Bootloader { get; }

    public FlashLayout Layout { get; }

    public bool UsesPartitionManager => Application.IsOn("CONFIG_PARTITION_MANAGER_ENABLED");

    public bool HasMcuboot => Application.IsOn("CONFIG_BOOTLOADER_MCUBOOT");

    /// <summary>MCUboot's build folder if the application's build runs west again for it, else null.</summary>
    public string? SeparateBootloaderFolder =>
        BootloaderFolders[1..]
            .Select(name => Path.Join(Folder, name))
            .FirstOrDefault(image => ConfigurationPath(image) == Bootloader?.Path);

    /// <summary>The images that are neither the application nor MCUboot, such as a network core's.</summary>
    public IEnumerable<(string Name, SettingsFile Configuration)> OtherImages =>
        from image in Directory.EnumerateDirectories(Folder).Order(StringComparer.Ordinal)
        let path = ConfigurationPath(image)
        where File.Exists(path) && path != Application.Path && path != Bootloader?.Path
        select (Path.GetFileName(image), SettingsFile.Read(path));

    /// <summary>The application as the SDK signed it, or null.</summary>
    public string? SignedImagePath =>
        new[] { Binary(Application, ".signed.bin"), Beside(Application, "app_update.bin") }.FirstOrDefault(File.Exists);

    /// <summary>A file that sysbuild leaves at the top, and other builds beside the application. Null if missing.</summary>
    public string? Find(string name) =>
        new[] { Path.Join(Folder, name), Beside(Application, name) }.FirstOrDefault(File.Exists);

    /// <summary>The recipe's features that the configuration shows, whoever asked for them.</summary>
    public IReadOnlyList<string> Features(Recipe recipe) =>
        [
            .. recipe
                .Features.Where(feature => feature.Config is not [] && feature.Unmet(Application) is null)
                .Select(feature => feature.Name)
                .Order(StringComparer.Ordinal),
        ];

    public static SettingsFile? ConfigurationIfPresent(string folder) =>
        SettingsFile.ReadIfPresent(ConfigurationPath(MainImageFolder(folder)));

    /// <summary>The path of an image's linked output, given its ending.</summary>
    public static string Binary(SettingsFile image, string extension) =>
        Beside(image, (image.Text("CONFIG_KERNEL_BIN_NAME") ?? "zephyr") + extension);

    public static string Beside(SettingsFile image, string name) => Path.Join(Path.GetDirectoryName(image.Path), name);

    /// <summary>
    /// What was built wins: the bootloader's configuration, then the application's, then the board's default.
    /// </summary>
    /// <returns>Null for a build without MCUboot.</returns>
    public BootSettings? ReadBoot(BoardProfile board)
    {
        if (!HasMcuboot)
        {
            return null;
        }

        var boot = board.Boot
            ?? throw new KilnException(
                $"{Application.Path} is built for MCUboot, but {board.Name} has no 'mcuboot' in its board.yml."
            );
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
        return Expects("OVERWRITE_ONLY") || Application.IsOn("CONFIG_COMPRESS_LZMA") ? SwapMode.OverwriteOnly
            : Expects("SWAP_USING_MOVE") || Expects("SWAP_WITHOUT_SCRATCH") ? SwapMode.SwapUsingMove
            : Expects("SWAP_USING_OFFSET") ? SwapMode.SwapUsingOffset
            : Expects("SWAP_SCRATCH") ? SwapMode.SwapUsingScratch
            : null;
    }

    private static string ConfigurationPath(string image) => Path.Join(image, "zephyr", ".config");

    // The paths in domains.yaml are those of the machine that built, so the name is what counts.
    private static string MainImageFolder(string folder) =>
        Path.Join(folder, "domains.yaml") is var domains && File.Exists(domains)
            ? Path.Join(folder, YamlFile.Read(domains).AsMap().Require("default").AsText())
            : folder;
}
