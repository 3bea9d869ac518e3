using Kiln.Core;

namespace Kiln.Boards;

/// <summary>Whether MCUboot can move an image between a layout's two slots.</summary>
internal static class SlotCheck
{
    private const string Id = "swap";

    public static IEnumerable<Finding> Run(FlashLayout layout, BootSettings? boot, int pageSize)
    {
        if (
            layout.Find(PartitionRole.PrimarySlot) is not { } primary
            || layout.Find(PartitionRole.SecondarySlot) is not { } secondary
        )
        {
            yield break;
        }

        var (mode, page) = (boot?.SwapMode, boot?.SectorSize ?? pageSize);
        var excess = primary.Size - secondary.Size;
        var sizes = $"{primary.Name} has 0x{primary.Size:X} bytes and {secondary.Name} 0x{secondary.Size:X}";
        var rule = mode switch
        {
            SwapMode.SwapUsingMove when excess != 0 && excess != page =>
                "equal slots, or a primary slot that is one page larger",
            SwapMode.SwapUsingOffset when excess != 0 && excess != -page =>
                "equal slots, or a secondary slot that is one page larger",
            SwapMode.SwapUsingScratch when excess != 0 => "equal slots",
            null when Math.Abs(excess) > page => "slots within one page of each other",
            _ => null,
        };
        if (rule is not null)
        {
            yield return Finding.Error(
                Id,
                $"The slots cannot swap: {sizes}, but {(mode is { } known ? EnumNames.Of(known) : "a swap")} needs {rule}. Only overwrite-only can use these."
            );
        }

        if (mode == SwapMode.OverwriteOnly && excess != 0)
        {
            yield return Finding.Warning(
                Id,
                $"{sizes}. They cannot swap, and unless it is compressed an image must fit the smaller one."
            );
        }

        if (mode == SwapMode.SwapUsingScratch && !layout.IsPartial && layout.Find(PartitionRole.Scratch) is null)
        {
            yield return Finding.Error(
                Id,
                "The slots cannot swap: swap-using-scratch needs a scratch partition, and there is none."
            );
        }

        if (mode != SwapMode.OverwriteOnly && primary.Size / page > boot?.MaxSectors)
        {
            yield return Finding.Error(
                Id,
                $"The slots cannot swap: {primary.Name} has {primary.Size / page} pages, but MCUboot counts up to {boot.MaxSectors}. Raise CONFIG_BOOT_MAX_IMG_SECTORS."
            );
        }
    }
}
