using Kiln.Boards;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>The static layout that a west build is asked for.</summary>
/// <param name="IsPassed">False if the application's CMakeLists.txt names the file itself.</param>
internal sealed record WestLayout(string Path, FlashLayout Layout, bool IsPassed = true)
{
    private const string Option = "PM_STATIC_YML_FILE";

    public string[] Options => IsPassed ? [$"-D{Option}={WorkFolder.ForCMake(Path)}"] : [];

    /// <summary>The named file, else the application's own, else the board's where that is known to suit.</summary>
    public static WestLayout? Choose(BuildSession session, string source, ZephyrTree zephyr, WorkFolder work)
    {
        var (plan, board) = (session.Plan, session.Request.Board);
        if (plan.NamedLayout is { } named)
        {
            return new(named, FlashLayout.Read(named));
        }

        var prefix = $"-D{Option}=";
        if (session.UserArguments.LastOrDefault(word => word.StartsWith(prefix, StringComparison.Ordinal)) is { } given)
        {
            var path = given[prefix.Length..].Trim('"');
            return System.IO.Path.IsPathFullyQualified(path)
                ? new(path, FlashLayout.Read(path), IsPassed: false)
                : throw new InputException(
                    $"The SDK may ignore the relative path in {given} without a word. Use --layout {path}."
                );
        }

        if (board.Traits.Layout == SdkLayout.Devicetree)
        {
            return null;
        }

        if (ApplicationFolder.Mentions(source, Option))
        {
            var folder = System.IO.Path.Join(source, "configuration", board.LegacyZephyrName);
            return plan.HasDfu && Directory.Exists(folder) && Directory.GetFiles(folder, "pm_static*.yml") is [var only]
                ? new(only, FlashLayout.Read(only), IsPassed: false)
                : null;
        }

        if (ApplicationFolder.FindLayout(source, board, (plan.WithoutDfu ?? plan.Type).Suffix) is { } own)
        {
            var layout = FlashLayout.Read(own);
            return plan.HasDfu || layout.Find(PartitionRole.Bootloader) is null
                ? new(own, layout)
                : Default(WithoutMcuboot(layout));
        }

        // The board's layout has the small MCUboot and the external slot that only Matter's configuration brings.
        var suits = plan.HasDfu ? ApplicationFolder.IsMatter(source) : board.Reserved is not [];
        return zephyr.HasPartitionManager && suits
            ? Default(plan.HasDfu ? board.Layout : WithoutMcuboot(board.Layout))
            : null;

        WestLayout Default(FlashLayout layout) =>
            new(work.Write("generated/pm_static.yml", layout.ToPartitionManager()), layout);
    }

    public void RequireBuilt(WestOutput output, BuildSession session)
    {
        var differences = LayoutComparison.Built(Layout, output.Layout);
        if (differences is [])
        {
            return;
        }

        if (!output.UsesPartitionManager && session.Plan.NamedLayout is null)
        {
            session.Logger.LogWarning("This build takes its layout from the devicetree, and has ignored {File}.", Path);
            return;
        }

        throw new FindingsException(
            $"The layout that was built is not the one in {Path}. "
                + (
                    output.UsesPartitionManager
                        ? $"Look for a {Option} in CMakeLists.txt that overrides it."
                        : "This build takes its layout from the devicetree: change that."
                ),
            differences
        );
    }

    // Settings and factory data stay where a build with MCUboot has them.
    private static FlashLayout WithoutMcuboot(FlashLayout layout) =>
        new([
            .. layout.Partitions.Where(part =>
                part.Region == MemoryRegion.InternalFlash
                && part.Role != PartitionRole.Application
                && !part.Name.StartsWith("mcuboot", StringComparison.OrdinalIgnoreCase)
            ),
        ]);
}
