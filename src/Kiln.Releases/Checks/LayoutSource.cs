using System.ComponentModel;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A layout with as much as its source knows of its board and bootloader.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record LayoutSource(FlashLayout Layout, BoardProfile? Board, BootSettings? Boot)
{
    /// <summary>Reads whichever kind of source the path is.</summary>
    /// <param name="path">A pm_static or partitions file, a devicetree or overlay, a west build folder, or a release.</param>
    /// <param name="board">Takes the place of the board that a build or a release names.</param>
    /// <param name="mode">Takes the place of the swap mode of the build, or of the board.</param>
    public static LayoutSource Read(
        string path,
        BoardCatalog catalog,
        string? board = null,
        long? flashSize = null,
        SwapMode? mode = null
    )
    {
        var named = board is null ? null : catalog.Get(board);
        var source =
            Release.Exists(path) && Release.Load(path) is var release
                ? new(
                    release.Layout,
                    named ?? catalog.Find(release.Board)?.WithFlashSize(release.FlashSize),
                    release.Boot
                )
            : Directory.Exists(path) && WestBuild.Read(path, catalog, board) is var build
                ? new(build.Layout, build.Board, build.Boot)
            : new LayoutSource(FlashLayout.Read(path), named, named?.Boot);
        var fitted = source.Board?.WithFlashSize(flashSize).FittedFor(source.Layout);
        return new(
            source.Layout with
            {
                FlashSize = flashSize ?? source.Layout.FlashSize,
            },
            fitted,
            mode is { } chosen ? (source.Boot ?? new(chosen, 0x200, 4, 4096)) with { SwapMode = chosen } : source.Boot
        );
    }

    /// <summary>The faults of the layout itself, then what keeps it from updating devices that have the other.</summary>
    public IReadOnlyList<Finding> Check(LayoutSource? shipped = null) =>
        shipped is not null && (shipped.Layout.Partitions is [] || Layout.Partitions is [])
            ? throw new InputException(
                $"The {(Layout.Partitions is [] ? "new" : "shipped")} layout states no partitions, so there is nothing to compare. Name its build's folder."
            )
            :
            [
                .. LayoutCheck.Run(Layout, Board, Boot),
                .. shipped is null ? [] : LayoutComparison.Upgrade(shipped.Layout, Layout),
            ];
}
