using Kiln.Core;

namespace Kiln.Boards;

/// <summary>The largest signed image that MCUboot can install.</summary>
/// <param name="Slot">The slot that sets the limit.</param>
public sealed record SlotCapacity(long Bytes, Partition Slot)
{
    /// <summary>
    /// Follows MCUboot's own app_max_size, which is less than imgtool allows: a swap keeps whole sectors for the
    /// trailer, and needs a spare sector to move through.
    /// </summary>
    public static SlotCapacity Of(FlashLayout layout, BootSettings boot)
    {
        var primary = layout.Find(PartitionRole.PrimarySlot) ?? throw Missing("mcuboot_primary or slot0_partition");
        var secondary = layout.Find(PartitionRole.SecondarySlot)
            ?? throw Missing("mcuboot_secondary or slot1_partition");
        var sectors = boot.MaxSectors ?? (Math.Max(primary.Size, secondary.Size) / boot.SectorSize);

        // The trailer: a magic, some flags that each take one aligned write, and the progress of each sector's swap.
        var field = Math.Max(8, boot.WriteSize);
        var magic = Math.Max(16, field);
        long Trailer(int fields, long progressWrites) => magic + (fields * field) + (progressWrites * boot.WriteSize);
        long WholeSectors(long bytes) => (bytes + boot.SectorSize - 1) / boot.SectorSize * boot.SectorSize;

        var lost = boot.SwapMode switch
        {
            SwapMode.SwapUsingMove => WholeSectors(Trailer(4, 3 * sectors)),
            SwapMode.SwapUsingOffset => WholeSectors(Trailer(5, 2 * sectors)),
            // The sector in which the trailer begins goes through the scratch area, which has a short trailer of its own.
            SwapMode.SwapUsingScratch => Math.Max(
                Trailer(4, 3 * sectors),
                WholeSectors(Trailer(4, 3 * sectors)) - boot.SectorSize + Trailer(4, 3)
            ),
            _ => Trailer(3, 0),
        };
        SlotCapacity In(Partition slot, SwapMode withSpareSector) =>
            new(Math.Max(0, slot.Size - lost - (boot.SwapMode == withSpareSector ? boot.SectorSize : 0)), slot);
        SlotCapacity[] limits = [In(primary, SwapMode.SwapUsingMove), In(secondary, SwapMode.SwapUsingOffset)];
        return limits.MinBy(slot => slot.Bytes)!;
    }

    /// <summary>The room for an image that arrives compressed, and so has to fit only the primary slot as it is.</summary>
    public static SlotCapacity OfExpanded(FlashLayout layout, BootSettings boot) =>
        Of(
            new([
                .. layout.Partitions.Select(part =>
                    part.Role == PartitionRole.SecondarySlot ? part with { Size = uint.MaxValue } : part
                ),
            ]),
            boot
        );

    private static InputException Missing(string names) =>
        new($"The flash layout has no {names}, so MCUboot could not install an update. Add that partition.");
}
