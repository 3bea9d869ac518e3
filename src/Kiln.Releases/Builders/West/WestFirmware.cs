using System.Globalization;
using System.Text.RegularExpressions;
using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>Takes the firmware out of a west build, once it is sure that it has the ids and version asked for.</summary>
internal static partial class WestFirmware
{
    public const string MatterVersion = "CONFIG_CHIP_DEVICE_SOFTWARE_VERSION";

    private static readonly string[] VersionHeaders =
    [
        "include/generated/zephyr/app_version.h",
        "include/generated/app_version.h",
    ];

    public static CompiledFirmware Read(
        WestOutput output,
        BuildSession session,
        FirmwareVersion version,
        Dictionary<string, string> tools
    )
    {
        var (recipe, board) = (session.Request.Recipe, session.Request.Board);
        RequireCompiledIn(version, output.Application);
        var boot = output.ReadBoot(board);
        var elf = InputFile.ReadBytes(WestOutput.Binary(output.Application, ".elf"));
        var firmware = new CompiledFirmware
        {
            App = recipe.Name,
            Board = board,
            Type = session.Request.Type,
            VendorId = ReadId(output.Application, "vendor_id", recipe.VendorId),
            ProductId = ReadId(output.Application, "product_id", recipe.ProductId),
            Version = version,
            Layout = output.Layout,
            Boot = boot,
            Application = ReadImage(output.Application, elf).ToFlashOffsets(board),
            Bootloader = output.Bootloader is { } built
                ? ReadImage(built, InputFile.ReadBytes(WestOutput.Binary(built, ".elf"))).ToFlashOffsets(board)
                : null,
            Elf = elf,
            Tools = tools,
        };

        string[] factoryData = output.Application.IsOn("CONFIG_CHIP_FACTORY_DATA_BUILD") ? ["factory data"] : [];
        foreach (var other in output.OtherImages.Concat(factoryData))
        {
            session.Logger.LogWarning(
                "The build also made {Image}, which is not in the release. Flash it from {Folder}.",
                other,
                output.Folder
            );
        }

        return firmware;
    }

    // The .bin is what the SDK itself signs. Only the ELF knows its address.
    private static MemoryImage ReadImage(SettingsFile image, byte[] elf)
    {
        var linked = ElfImage.Parse(elf, WestOutput.Binary(image, ".elf")).Memory;
        var path = WestOutput.Binary(image, ".bin");
        if (!image.IsOn("CONFIG_BUILD_OUTPUT_BIN"))
        {
            return linked;
        }

        var binary = InputFile.ReadBytes(path);
        var span = linked.End - linked.Start;
        return binary.Length == span
            ? MemoryImage.FromBytes(linked.Start, binary, path)
            : throw new KilnException(
                $"{path} is {binary.Length:N0} bytes, but its ELF file spans {span:N0}. A step after linking "
                    + "has merged something into it. Turn that step off: Kiln signs and merges the images itself."
            );
    }

    private static ushort ReadId(SettingsFile configuration, string key, ushort? inRecipe)
    {
        var option = $"CONFIG_CHIP_DEVICE_{key.ToUpperInvariant()}";
        var compiled = (ushort?)configuration.Number(option, ushort.MaxValue);
        return compiled is not null && inRecipe is not null && compiled != inRecipe
            ? throw new InputException(
                $"{Recipe.FileName} has {key} 0x{inRecipe:X4}, but the firmware has {option} 0x{compiled:X4}, "
                    + $"so it would never be offered its own updates. Remove {key} from the recipe, or make the two agree."
            )
            : compiled
                ?? inRecipe
                ?? throw new InputException($"The firmware sets no {option}. Add '{key}' to its {Recipe.FileName}.");
    }

    private static void RequireCompiledIn(FirmwareVersion version, SettingsFile configuration)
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
        const string SignVersion = "CONFIG_MCUBOOT_IMGTOOL_SIGN_VERSION";
        Require(SignVersion, configuration.Text(SignVersion), version.Mcuboot.ToString());

        // Zephyr reads a VERSION file more strictly than Kiln, and takes a line that it cannot read for zero.
        var header = VersionHeaders.Select(name => WestOutput.Beside(configuration, name)).FirstOrDefault(File.Exists);
        var defined = Definition().Matches(header is null ? "" : TextInput.Read(header));
        string? Defined(string name) => defined.FirstOrDefault(match => match.Groups[1].Value == name)?.Groups[2].Value;
        Require("APPVERSION", Defined("APPVERSION"), $"0x{version.SoftwareVersion:x}");
        Require("APP_VERSION_EXTENDED_STRING", Defined("APP_VERSION_EXTENDED_STRING"), version.SoftwareVersionString);
    }

    [GeneratedRegex("""^#define +(\w+) +"?([^"\s]+)""", RegexOptions.Multiline)]
    private static partial Regex Definition();
}
