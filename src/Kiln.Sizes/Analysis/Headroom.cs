using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Sizes;

/// <summary>How much of the room for it an image takes.</summary>
/// <param name="Image">The name of the release's file.</param>
/// <param name="Limit">What sets the capacity, such as "swap-using-move in mcuboot_primary".</param>
public sealed record Headroom(string Image, long Size, long Capacity, string Limit)
{
    public long Free => Capacity - Size;

    public double Percent => 100.0 * Size / Math.Max(1, Capacity);

    /// <summary>
    /// One for each limit that the application must stay within, the tightest first. A compressed update has two. A
    /// release without MCUboot has the flash up to its data, if its board is known.
    /// </summary>
    public static IReadOnlyList<Headroom> Of(Release release, BoardCatalog boards)
    {
        if (release is not { Boot: { } boot, UpdateImage: { } image })
        {
            return boards.Find(release.Board)?.WithFlashSize(release.FlashSize) is { } board
                ? [Unsigned(release, board)]
                : [];
        }

        Headroom In(ReleaseFile file, SlotCapacity room) =>
            new(file.Name, file.Size, room.Bytes, $"{EnumNames.Of(boot.SwapMode)} in {room.Slot.Name}");
        Headroom[] limits = release.Find(FileRole.CompressedUpdate) is { } compressed
            ?
            [
                In(compressed, SlotCapacity.Of(release.Layout, boot)),
                In(image, SlotCapacity.OfExpanded(release.Layout, boot)),
            ]
            : [In(image, SlotCapacity.Of(release.Layout, boot))];
        return [.. limits.OrderByDescending(limit => limit.Percent)];
    }

    public override string ToString() =>
        $"{Image} takes {Size:N0} of {Capacity:N0} bytes ({Percent:0.0}%), which leaves {Free:N0} ({Limit})";

    private static Headroom Unsigned(Release release, BoardProfile board)
    {
        var room = FreeFlash.Of(board, release.Layout);
        var program = SizeAnalysis.Of(release);
        var end = program.Stretches.Max(stretch => (long?)stretch.LoadAddress + stretch.Size) - board.Flash.Address;
        return new(
            Path.GetFileName(program.Elf.Name),
            (end ?? room.Address) - room.Address,
            room.Size,
            "no bootloader"
        );
    }
}
