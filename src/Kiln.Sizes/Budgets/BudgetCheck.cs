using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>Releases are larger than their recipe allows.</summary>
public sealed class OverBudgetException(IReadOnlyList<string> breaches)
    : KilnException(
        $"The build is over its budget in {Recipe.FileName}. 'kiln size show' and 'kiln size diff' say where the bytes are."
    )
{
    public override IReadOnlyList<string> Details => breaches;
}

/// <summary>Holds releases against the budgets of their recipe.</summary>
public sealed class BudgetCheck(Recipe recipe, BoardCatalog boards, ILogger logger)
{
    /// <summary>Without a budget for the slot, an image that takes more of it than this gets a warning.</summary>
    private const double NearlyFull = 95;

    private readonly BoardCatalog _boards = boards.WithProject(recipe.Folder);

    /// <exception cref="OverBudgetException">It lists every breach of every release.</exception>
    public void Ensure(IEnumerable<Release> releases)
    {
        List<string> breaches =
        [
            .. releases.SelectMany(release =>
                Breaches(release).Select(breach => $"{release.Board} ({release.Type}): {breach}")
            ),
        ];
        if (breaches is not [])
        {
            throw new OverBudgetException(breaches);
        }
    }

    private static IEnumerable<string> Over(string what, long bytes, long? allowed, string budget) =>
        bytes > allowed ? [$"{what}, but the budget is {budget}. Free {bytes - allowed:N0} bytes."] : [];

    private static IEnumerable<string> Growth(
        string memory,
        long before,
        long now,
        SizeLimit? limit,
        string baseline
    ) =>
        Over(
            $"{memory} has grown by {now - before:N0} bytes from {before:N0} in {baseline}",
            now - before,
            limit?.BytesOf(before),
            $"{limit}"
        );

    // The release with the next lower version, among those of the same application, board and type.
    private static string? Previous(Release release) =>
        Directory
            .GetDirectories(Path.GetDirectoryName(release.Folder)!)
            .Where(Release.Exists)
            .Select(folder =>
                (Folder: folder, Version: FirmwareVersion.TryParse(Path.GetFileName(folder))?.SoftwareVersion)
            )
            .Where(other => other.Version < release.SoftwareVersion)
            .OrderBy(other => other.Version)
            .LastOrDefault()
            .Folder;

    private static Usage TotalOf(string baseline)
    {
        if (
            Directory.Exists(baseline)
            || Release.Exists(baseline)
            || InputFile.ReadBytes(baseline) is var content && ElfImage.Matches(content)
        )
        {
            return SizeAnalysis.Load(baseline).Total;
        }

        var record = SizeRecordJson.Parse(content, baseline);
        long Region(string name) =>
            record.Regions.FirstOrDefault(region => region.Name == name && !record.HasSdkTotals)?.Size
            ?? throw new InputException(
                $"The baseline {baseline} has the SDK's totals, which leave sections out. Record it without --sdk-totals."
            );
        return new(Region(SizeAnalysis.Flash), Region(SizeAnalysis.Ram));
    }

    private List<string> Breaches(Release release)
    {
        var budget = SizeBudget.For(recipe.Budgets, release.Board, release.Type, _boards);
        List<string> breaches = [.. SlotBreaches(release, budget.Slot)];
        if (budget is { Flash: null, Ram: null, FlashGrowth: null, RamGrowth: null })
        {
            return breaches;
        }

        var (flash, ram) = SizeAnalysis.Of(release).Total;
        breaches.AddRange(Over($"flash is {flash:N0} bytes", flash, budget.Flash, $"{budget.Flash:N0}"));
        breaches.AddRange(Over($"RAM is {ram:N0} bytes", ram, budget.Ram, $"{budget.Ram:N0}"));
        if ((budget.FlashGrowth ?? budget.RamGrowth) is null)
        {
            return breaches;
        }

        if (
            (budget.Baseline?.Replace("{board}", release.Board).Replace("{type}", release.Type) ?? Previous(release))
            is not { } baseline
        )
        {
            logger.LogWarning(
                "Growth on {Board} is not checked: there is no earlier release, and the budget names no 'baseline'.",
                release.Board
            );
            return breaches;
        }

        // By itself a missing baseline is bad input, but it must not hide a breach.
        if (breaches is not [] && !Path.Exists(baseline))
        {
            return [.. breaches, $"growth cannot be checked, since the 'baseline' {baseline} does not exist."];
        }

        var before = TotalOf(baseline);
        return
        [
            .. breaches,
            .. Growth("flash", before.Flash, flash, budget.FlashGrowth, baseline),
            .. Growth("RAM", before.Ram, ram, budget.RamGrowth, baseline),
        ];
    }

    private IEnumerable<string> SlotBreaches(Release release, SizeLimit? limit)
    {
        var rooms = Headroom.Of(release, _boards);
        if (limit is null && rooms is [{ Percent: > NearlyFull } tightest, ..])
        {
            logger.LogWarning("{App} nearly fills {Board}: {Headroom}.", release.App, release.Board, tightest);
        }

        return rooms.SelectMany(room =>
            Over(
                $"{room.Image} takes {room.Size:N0} of {room.Capacity:N0} bytes ({room.Percent:0.0}%)",
                room.Size,
                limit?.BytesOf(room.Capacity),
                $"{limit}"
            )
        );
    }
}
