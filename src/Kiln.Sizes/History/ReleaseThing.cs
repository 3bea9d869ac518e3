using System.ComponentModel;
using Kiln.Boards;
using Kiln.Releases;

namespace Kiln.Sizes;

/// <summary>What a release is called in the history.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ReleaseThing
{
    /// <summary>
    /// Names a release as the Matter SDK's workflows do: by Zephyr's old name for the board, with a plus sign before
    /// each thing that sets the build apart.
    /// </summary>
    public static Thing Of(Release release, BoardCatalog boards)
    {
        var board = boards.Get(release.Board);
        string?[] config =
        [
            // A variant has the Zephyr name of its base.
            board.BasedOn
                is null
                ? board.LegacyZephyrName
                : board.Name,
            release.Type == BuildRequest.DefaultType ? null : release.Type,
            release.FlashSize is { } size && size != board.Flash.Size ? BoardProfile.SizeName(size) : null,
            .. release.Features,
        ];
        return new(board.Platform ?? board.Family, string.Join('+', config.OfType<string>()), release.App);
    }
}
