using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>Takes the firmware out of a west build, whoever made it.</summary>
internal static class WestFirmware
{
    public static CompiledFirmware Read(
        WestOutput output,
        Recipe recipe,
        BoardProfile board,
        FirmwareVersion version,
        ILogger logger
    )
    {
        board = board.FittedFor(output.Layout);
        var (identity, boot) = (CompiledIdentity.Read(output.Application), output.ReadBoot(board));
        RequireSoundLayout(output, board, boot, logger);
        if (boot is not null && identity.VendorId is not null && !output.Application.IsOn("CONFIG_CHIP_OTA_REQUESTOR"))
        {
            logger.LogWarning(
                "{App} for {Board} has no OTA requestor, so a device that runs it asks for no updates. Add --with ota.",
                recipe.Name,
                board.Name
            );
        }

        var elf = InputFile.ReadLarge(WestOutput.Binary(output.Application, ".elf"));
        var companions = new WestCompanions(output, board);
        foreach (var other in companions.LeftOut)
        {
            logger.LogWarning(
                "The build also made {Image}, which is not in the release. Flash it from {Folder}.",
                other,
                output.Folder
            );
        }

        var others = companions.Read();
        if (
            boot is not null
            && others.NetworkFlash is not null
            && (
                output.Bootloader?.Number("CONFIG_UPDATEABLE_IMAGE_NUMBER") == 1
                || others.Updates.All(update => update.Role != FileRole.NetworkUpdate)
            )
        )
        {
            logger.LogWarning(
                "A Matter update will not reach the network core of {Board}: the SDK signed no image for it, or MCUboot takes just one.",
                board.Name
            );
        }

        return new CompiledFirmware
        {
            App = recipe.Name,
            Board = board,
            Type = BuildRequest.DefaultType,
            Features = output.Features(recipe),
            VendorId = ChooseId("vendor_id", identity.VendorId, recipe.VendorId, needed: boot is not null),
            ProductId = ChooseId("product_id", identity.ProductId, recipe.ProductId, needed: boot is not null),
            Version = version,
            CompiledIn = identity,
            Layout = output.Layout,
            Boot = boot,
            Style = boot is null ? new() : SigningStyle.Read(output, recipe, version),
            Application = companions.WithSecondCore(ReadImage(output.Application, elf).ToFlashOffsets(board)),
            Bootloader = boot is null ? null : ReadBootloader(output, board),
            Companions = others,
            Elf = elf,
            Tools = new Dictionary<string, string>(),
        };
    }

    private static void RequireSoundLayout(WestOutput output, BoardProfile board, BootSettings? boot, ILogger logger)
    {
        // Without MCUboot, a devicetree's slots are only names.
        var findings = LayoutCheck
            .Run(output.Layout, board, boot)
            .Where(finding => boot is not null || finding.Id != "swap")
            .ToLookup(finding => finding.IsError);
        if (findings[true].Any())
        {
            throw new FindingsException(
                $"The layout that was built in {output.Folder} cannot work on {board.Name}.",
                findings[true]
            );
        }

        foreach (
            var warning in findings[false]
                .Where(finding => finding.Id != "swap" || !output.Application.IsOn("CONFIG_COMPRESS_LZMA"))
        )
        {
            logger.LogWarning("{Message}", warning.Message);
        }
    }

    private static MemoryImage? ReadBootloader(WestOutput output, BoardProfile board) =>
        output.Bootloader is { } built
            ? ReadImage(built, InputFile.ReadLarge(WestOutput.Binary(built, ".elf"))).ToFlashOffsets(board)
        // Telink's W91 build leaves just this.
        : WestOutput.Beside(output.Application, "mcuboot.bin") is var path && File.Exists(path)
            ? MemoryImage.FromBytes(0, InputFile.ReadBytes(path), path)
        : null;

    // The .bin is what the SDK itself signs. Only the ELF knows its address.
    private static MemoryImage ReadImage(SettingsFile image, ReadOnlyMemory<byte> elf)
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

    private static ushort ChooseId(string key, ushort? compiled, ushort? inRecipe, bool needed)
    {
        var option = $"CONFIG_CHIP_DEVICE_{key.ToUpperInvariant()}";
        return compiled is not null && inRecipe is not null && compiled != inRecipe
            ? throw new InputException(
                $"{Recipe.FileName} has {key} 0x{inRecipe:X4}, but the firmware has {option} 0x{compiled:X4}, "
                    + $"so it would never be offered its own updates. Remove {key} from the recipe, or make the two agree."
            )
            : compiled
                ?? inRecipe
                ?? (
                    needed
                        ? throw new InputException(
                            $"The firmware sets no {option}. Add '{key}' to its {Recipe.FileName}."
                        )
                        : default(ushort)
                );
    }
}
