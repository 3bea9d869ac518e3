using System.Globalization;
using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The ids and the version that a firmware reports, as its build states them. Null where it states none.</summary>
public sealed partial record CompiledIdentity(
    ushort? VendorId,
    ushort? ProductId,
    uint? SoftwareVersion,
    string? SoftwareVersionString
)
{
    internal const string MatterVersion = "CONFIG_CHIP_DEVICE_SOFTWARE_VERSION";
    internal const string SignVersion = "CONFIG_MCUBOOT_IMGTOOL_SIGN_VERSION";

    private static readonly string[] VersionHeaders =
    [
        "include/generated/zephyr/app_version.h",
        "include/generated/app_version.h",
    ];

    internal static CompiledIdentity Read(SettingsFile configuration)
    {
        var defined = Definitions(configuration);
        return new(
            (ushort?)configuration.Number("CONFIG_CHIP_DEVICE_VENDOR_ID", ushort.MaxValue),
            (ushort?)configuration.Number("CONFIG_CHIP_DEVICE_PRODUCT_ID", ushort.MaxValue),
            (uint?)configuration.Number(MatterVersion)
                ?? (Numbers.TryParse(defined("APPVERSION"), out var number) ? (uint)number : null),
            configuration.Text($"{MatterVersion}_STRING") ?? defined("APP_VERSION_EXTENDED_STRING")
        );
    }

    /// <summary>Refuses a build that has another version anywhere.</summary>
    internal static void Require(FirmwareVersion version, SettingsFile configuration)
    {
        void Require(string name, string? compiled, string wanted)
        {
            if (compiled is not null && compiled != wanted)
            {
                throw new KilnException(
                    $"The firmware was compiled with {name} {compiled}, but version {version} needs {wanted}. "
                        + "A device would take the update and then report the wrong version. "
                        + "Remove the setting that overrides it, or correct the VERSION file."
                );
            }
        }

        var number = configuration.Number(MatterVersion)?.ToString(CultureInfo.InvariantCulture);
        Require(MatterVersion, number, $"{version.SoftwareVersion}");
        Require(
            $"{MatterVersion}_STRING",
            configuration.Text($"{MatterVersion}_STRING"),
            version.SoftwareVersionString
        );
        Require(SignVersion, configuration.Text(SignVersion), version.Mcuboot.ToString());

        // Zephyr reads a VERSION file more strictly than Kiln, and takes a line that it cannot read for zero.
        var defined = Definitions(configuration);
        Require("APPVERSION", defined("APPVERSION"), $"0x{version.SoftwareVersion:x}");
        Require("APP_VERSION_EXTENDED_STRING", defined("APP_VERSION_EXTENDED_STRING"), version.SoftwareVersionString);
    }

    private static Func<string, string?> Definitions(SettingsFile configuration)
    {
        var header = VersionHeaders.Select(name => WestOutput.Beside(configuration, name)).FirstOrDefault(File.Exists);
        var defined = Definition().Matches(header is null ? "" : TextInput.Read(header));
        return name => defined.FirstOrDefault(match => match.Groups[1].Value == name)?.Groups[2].Value;
    }

    [GeneratedRegex("""^#define +(\w+) +"?([^"\s]+)""", RegexOptions.Multiline)]
    private static partial Regex Definition();
}
