using Kiln.Boards;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>Turns a build's type, features, key and version into the CMake arguments of the SDK at hand.</summary>
internal sealed class WestOptions(BuildSession session, string source, ZephyrTree zephyr)
{
    private readonly BuildPlan _plan = session.Plan;
    private readonly bool _isMatter = ApplicationFolder.IsMatter(source);

    // The nRF Connect SDK went over to sysbuild in 2.7. Its samples had files for it before it could do the whole job.
    public bool Sysbuild { get; } =
        session.Request.Recipe.Sysbuild
        ?? (zephyr.IsNordic ? zephyr.HasNewNames : ApplicationFolder.HasSysbuildFiles(source));

    private string ExtraConf => zephyr.HasExtraConfFile ? "-DEXTRA_CONF_FILE=" : "-DOVERLAY_CONFIG=";

    /// <summary>The options that give an MCUboot its key, without their leading <c>-D</c> and image.</summary>
    public static string[] KeyOptions(SdkKey key) =>
        [
            $"CONFIG_BOOT_SIGNATURE_TYPE_{key.TypeOption}=y",
            $"CONFIG_BOOT_SIGNATURE_KEY_FILE={SettingsFile.Quote(WorkFolder.ForCMake(key.Path))}",
        ];

    /// <param name="key">Null for a build without MCUboot.</param>
    public string[] For(SdkKey? key) =>
        [.. Bootloader(key), .. Board(), .. Suffix(), .. ConfFiles(), .. _plan.Variants.SelectMany(Settings)];

    /// <summary>The user's arguments, but for a list of configuration files, which is merged with the features'.</summary>
    public IEnumerable<string> UserArguments =>
        session.UserArguments.Where(word => !word.StartsWith(ExtraConf, StringComparison.Ordinal));

    /// <param name="configured">The application's .config, if it has been configured.</param>
    public string[] Version(FirmwareVersion version, SettingsFile? configured)
    {
        // Kconfig refuses options that it does not have. A guess saves a second run, and a configured build is sure.
        var hasMatterVersion = configured is null
            ? _isMatter && VersionFile.Find(source) is null
            : configured.Text(CompiledIdentity.MatterVersion) is not null;
        return
        [
            .. _plan.HasDfu
                ? [$"-DCONFIG_MCUBOOT_IMGTOOL_SIGN_VERSION={SettingsFile.Quote(version.Mcuboot.ToString())}"]
                : Array.Empty<string>(),
            .. hasMatterVersion
                ?
                [
                    $"-D{CompiledIdentity.MatterVersion}={version.SoftwareVersion}",
                    $"-D{CompiledIdentity.MatterVersion}_STRING={SettingsFile.Quote(version.SoftwareVersionString)}",
                ]
                : Array.Empty<string>(),
        ];
    }

    // Without sysbuild, the nRF Connect SDK builds MCUboot as a child image, and Zephyr itself builds none.
    private string[] Bootloader(SdkKey? key) =>
        key is null
            ? [Sysbuild ? "-DSB_CONFIG_BOOTLOADER_NONE=y" : "-DCONFIG_BOOTLOADER_MCUBOOT=n"]
            :
            [
                Sysbuild ? "-DSB_CONFIG_BOOTLOADER_MCUBOOT=y" : "-DCONFIG_BOOTLOADER_MCUBOOT=y",
                .. KeyOptions(key).Select(option => $"-D{(Sysbuild ? "SB" : "mcuboot")}_{option}"),
            ];

    private IEnumerable<string> Board() =>
        session.Request.Board is { IsFlashSizeChosen: true } sized
            ? sized.CMakeArguments.Append($"-DFLASH_SIZE={BoardProfile.SizeName(sized.Flash.Size)}")
            : session.Request.Board.CMakeArguments;

    private string[] Suffix()
    {
        bool Exists(string? suffix) => suffix is not null && File.Exists(Path.Join(source, $"prj_{suffix}.conf"));
        if (_plan.Type is { Suffix: { } wanted, Dfu: not false } && !Exists(wanted))
        {
            session.Logger.LogWarning(
                "{Source} has no prj_{Suffix}.conf, so its {Type} build is configured like its debug build.",
                source,
                wanted,
                _plan.Type.Name
            );
        }

        return _plan.Variants.Select(variant => variant.Suffix).FirstOrDefault(Exists) is { } suffix
            ? [zephyr.HasFileSuffix ? $"-DFILE_SUFFIX={suffix}" : $"-DCONF_FILE=prj_{suffix}.conf"]
            : [];
    }

    private string[] ConfFiles()
    {
        var files = _plan
            .Variants.SelectMany(variant =>
                variant.ConfFiles.Select(file =>
                    File.Exists(Path.Combine(source, file))
                        ? file
                        : throw new InputException($"{variant.Name} needs {file}, which {source} does not have.")
                )
            )
            .Concat(
                session
                    .UserArguments.Where(word => word.StartsWith(ExtraConf, StringComparison.Ordinal))
                    .Select(word => word[ExtraConf.Length..])
            )
            .ToList();
        return files is [] ? [] : [ExtraConf + string.Join(';', files)];
    }

    private IEnumerable<string> Settings(Variant variant) =>
        variant
            .Config.Concat(_isMatter ? variant.MatterConfig : [])
            .Select(option => $"-DCONFIG_{option.Name}={option.Value}")
            .Concat(
                (_isMatter && Sysbuild && zephyr.IsNordic ? variant.MatterSysbuildConfig : []).Select(option =>
                    $"-DSB_CONFIG_{option.Name}={option.Value}"
                )
            );
}
