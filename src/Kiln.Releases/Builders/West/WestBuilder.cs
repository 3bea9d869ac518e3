using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

internal static class WestBuilder
{
    public static async Task<CompiledFirmware> BuildAsync(BuildSession session)
    {
        using var project = await WestProject.ConfigureAsync(session);
        await project.BuildAsync(project.Work.Build);
        var output = new WestOutput(project.Work.Build);

        // Telink's SDK builds MCUboot in a west call of its own, which no argument reaches. That folder's cache keeps
        // what it is told directly, so this is needed once.
        if (
            project.Key is { } key
            && output.SeparateBootloaderFolder is { } separate
            && output
                .Bootloader!.Text("CONFIG_BOOT_SIGNATURE_KEY_FILE")
                ?.EndsWith(Path.GetFileName(key.Path), StringComparison.Ordinal)
                is not true
        )
        {
            await project.BuildAsync(separate, ["--", .. WestOptions.KeyOptions(key).Select(option => $"-D{option}")]);
            output = new(project.Work.Build);
        }

        RequireAsked(output, session);
        project.Layout?.RequireBuilt(output, session);
        CompiledIdentity.Require(project.Version, output.Application);
        var (recipe, plan) = (session.Request.Recipe, session.Plan);
        var firmware = WestFirmware.Read(output, recipe, session.Request.Board, project.Version, session.Logger);
        return firmware with
        {
            Type = plan.Type.Name,
            IsProduction = plan.Type.IsProduction,
            Features =
            [
                .. firmware.Features.Union(plan.Features.Select(feature => feature.Name)).Order(StringComparer.Ordinal),
            ],
            Bootloader = firmware.Bootloader is { } bootloader ? project.Key?.Restore(bootloader) : null,
            Tools = project.Tools,
            WorkFolder = project.Work.Path,
        };
    }

    /// <summary>Gives the terminal to Kconfig's menu, and returns the settings that the user changed there.</summary>
    public static async Task<IReadOnlyList<string>> MenuconfigAsync(BuildSession session)
    {
        using var project = await WestProject.ConfigureAsync(session);
        IEnumerable<string> Settings() => WestOutput.ConfigurationIfPresent(project.Work.Build)?.Lines ?? [];
        var before = Settings();
        var command = project.West(
            ["build", "--build-dir", project.Work.Build, "--target", "menuconfig"],
            interactive: true
        );
        var exitCode = await Foreground.RunAsync(session.Tools, command);
        return exitCode == 0 ? [.. Settings().Except(before)] : throw new ToolFailedException(command, exitCode, []);
    }

    // Kconfig only warns of an option whose dependencies are not met, and Telink's SDK of a size that it does not have.
    private static void RequireAsked(WestOutput output, BuildSession session)
    {
        var (plan, board, built) = (session.Plan, session.Request.Board, output.Application);
        if (plan.Variants.FirstOrDefault(variant => variant.Unmet(built) is not null) is { } dropped)
        {
            throw new KilnException(
                $"{dropped.Name} needs {dropped.Unmet(built)}, but Kconfig has dropped that. 'kiln menuconfig' shows what it depends on."
            );
        }

        if (plan.HasDfu != output.HasMcuboot)
        {
            throw new KilnException(
                plan.HasDfu
                    ? $"{built.Path} is not built for MCUboot, which updates need. Remove what turns it off, or pass --type no_dfu."
                    : $"{built.Path} is built for MCUboot, which this build must leave out. Remove the setting that selects it."
            );
        }

        if (board.IsFlashSizeChosen && output.Layout.FlashSize is { } size && size != board.Flash.Size)
        {
            throw new KilnException(
                $"--flash-size says {BoardProfile.SizeName(board.Flash.Size)}, but the SDK has built for {BoardProfile.SizeName(size)}. "
                    + $"It has no overlay of that size for {board.Name}: add one, or choose another size."
            );
        }
    }
}
