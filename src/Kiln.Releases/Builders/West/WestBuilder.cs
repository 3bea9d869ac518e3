using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

internal static class WestBuilder
{
    private static readonly string[] SysbuildFiles = ["sysbuild.conf", "Kconfig.sysbuild", "sysbuild.cmake"];

    public static async Task<CompiledFirmware> BuildAsync(BuildSession session)
    {
        var request = session.Request;
        var source = request.Recipe.SourceFolder ?? throw new InputException($"{request.Recipe.Name} has no 'source'.");
        var version = VersionFile.Choose(request, source);
        var sysbuild = request.Recipe.Sysbuild ?? SysbuildFiles.Any(name => File.Exists(Path.Join(source, name)));
        var west = session.RequireTool("west", "Install it with 'pip install west', or open your SDK's terminal.");
        var tools = await session.VersionsAsync(("west", west));
        var zephyr = await ZephyrTree.FindAsync(session, west, source);
        var board = zephyr.NameOf(request.Board);

        using var work = await session.StartAsync(version);
        var key = SdkKey.For(request.Key, work);
        string[] options = [.. BootloaderOptions(key, sysbuild), .. TypeOptions(session, source, sysbuild)];
        work.ClearUnlessBuiltFor([
            source,
            zephyr.Folder,
            board,
            key.Public.Hash,
            VersionFile.Find(source),
            .. options,
            .. request.UserArguments,
        ]);

        // West finds its workspace from the folder that it runs in, else from ZEPHYR_BASE.
        Task West(params string[] arguments) =>
            session.RunAsync(
                new(west, ["build", "--build-dir", work.Build, .. arguments]) { WorkingFolder = source },
                work
            );
        Task Configure(string[] versionOptions) =>
            West([
                "--board",
                board,
                sysbuild ? "--sysbuild" : "--no-sysbuild",
                "--cmake-only",
                source,
                "--",
                .. options,
                .. versionOptions,
                .. request.UserArguments,
            ]);

        // Kconfig refuses options that it does not have, so only a configured build tells whether to give Matter's.
        for (var pass = 0; pass < 2; pass++)
        {
            var versionOptions = VersionOptions(version, WestOutput.ConfigurationIfPresent(work.Build));
            await work.ConfigureOnceAsync(versionOptions, () => Configure(versionOptions));
        }

        await West();

        if (zephyr.Version is { } zephyrVersion)
        {
            tools["zephyr"] = zephyrVersion.ToString();
        }

        var firmware = WestFirmware.Read(new WestOutput(work.Build), session, version, tools);
        return firmware.Bootloader is { } bootloader
            ? firmware with
            {
                Bootloader = key.Restore(bootloader),
            }
            : firmware;
    }

    private static string[] VersionOptions(FirmwareVersion version, SettingsFile? configuration) =>
        [
            $"-DCONFIG_MCUBOOT_IMGTOOL_SIGN_VERSION={SettingsFile.Quote(version.Mcuboot.ToString())}",
            .. configuration?.Text(WestFirmware.MatterVersion) is null
                ? []
                : (string[])
                    [
                        $"-D{WestFirmware.MatterVersion}={version.SoftwareVersion}",
                        $"-D{WestFirmware.MatterVersion}_STRING={SettingsFile.Quote(version.SoftwareVersionString)}",
                    ],
        ];

    private static string[] BootloaderOptions(SdkKey key, bool sysbuild)
    {
        // Without sysbuild, the nRF Connect SDK builds MCUboot as a child image, and Zephyr itself builds none.
        var bootloader = sysbuild ? "SB_CONFIG" : "mcuboot_CONFIG";
        return
        [
            sysbuild ? "-DSB_CONFIG_BOOTLOADER_MCUBOOT=y" : "-DCONFIG_BOOTLOADER_MCUBOOT=y",
            $"-D{bootloader}_BOOT_SIGNATURE_TYPE_{key.TypeOption}=y",
            $"-D{bootloader}_BOOT_SIGNATURE_KEY_FILE={SettingsFile.Quote(WorkFolder.ForCMake(key.Path))}",
        ];
    }

    private static string[] TypeOptions(BuildSession session, string source, bool sysbuild)
    {
        const string Configuration = "prj_release.conf";
        if (session.Request.Type != BuildRequest.ReleaseType)
        {
            return [];
        }

        if (File.Exists(Path.Join(source, Configuration)))
        {
            return [sysbuild ? "-DFILE_SUFFIX=release" : $"-DCONF_FILE={Configuration}"];
        }

        session.Logger.LogWarning(
            "{Source} has no {File}, so its release build is configured like its debug build.",
            source,
            Configuration
        );
        return [];
    }
}
