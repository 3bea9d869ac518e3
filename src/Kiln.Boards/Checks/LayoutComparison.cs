namespace Kiln.Boards;

/// <summary>Holds one layout against another, whichever source each came from.</summary>
public static class LayoutComparison
{
    // Partition Manager's and the devicetree's names for the slots of a second and a third image.
    private static readonly string[][] FurtherSlots =
    [
        ["mcuboot_primary_1", "slot2_partition"],
        ["mcuboot_secondary_1", "slot3_partition"],
        ["mcuboot_primary_2", "slot4_partition"],
        ["mcuboot_secondary_2", "slot5_partition"],
    ];

    /// <summary>What keeps firmware with the layout <paramref name="next"/> from updating a device that has the other.</summary>
    public static IReadOnlyList<Finding> Upgrade(FlashLayout shipped, FlashLayout next) =>
        [.. shipped.Partitions.Where(old => old.Size > 0).Select(old => Upgrade(old, next)).OfType<Finding>()];

    /// <summary>The partitions that a build was asked for and did not place so.</summary>
    public static IReadOnlyList<Finding> Built(FlashLayout asked, FlashLayout built) =>
        [
            .. from wanted in asked.Partitions
            // Partition Manager ignores a static 'app': it takes what is left.
            where wanted.Size > 0 && wanted.Role != PartitionRole.Application
            let made = Counterpart(wanted, built)
            where made?.HasPlaceOf(wanted) is not true
            select Finding.Error(
                "not-built",
                $"{wanted.Describe()} was asked for, but the build has {(made is null ? "no such partition" : made.Describe())}."
            ),
        ];

    private static Finding? Upgrade(Partition old, FlashLayout next)
    {
        var now = Counterpart(old, next);
        if (now?.HasPlaceOf(old) is true)
        {
            return null;
        }

        var change = now is null
            ? null
            : $"{old.Describe()} has {(now.Address == old.Address && now.Region == old.Region ? "been resized" : "moved")}: it is now {now.Describe()}.";
        if (Consequence(old) is not var (id, consequence))
        {
            // What lies inside a slot or is only filler moves with its surroundings, and RAM holds nothing across an update.
            var holdsData =
                old
                    is
                {
                    Role: PartitionRole.Other,
                    Span: [],
                    Region: MemoryRegion.InternalFlash or MemoryRegion.ExternalFlash
                }
                && old.Name != old.Region
                && !old.Name.StartsWith("EMPTY", StringComparison.OrdinalIgnoreCase)
                && !old.Name.StartsWith("mcuboot_", StringComparison.OrdinalIgnoreCase);
            return change is not null && holdsData
                ? Finding.Warning("partition", $"{change} What devices keep there would not be found.")
                : null;
        }

        var cover = next.Partitions.FirstOrDefault(other => other.Overlaps(old) && other.Role != PartitionRole.Other);
        return change is not null ? Finding.Error(id, $"{change} {consequence}")
            // A devicetree has no partition for the header, and a slot in RAM holds nothing.
            : old.Role == PartitionRole.ImageHeader || old.Region == "ram_flash" ? null
            : cover is not null && old.Role != PartitionRole.PrimarySlot
                ? Finding.Error(id, $"{old.Describe()} is now covered by {cover.Describe()}. {consequence}")
            : next.IsPartial
                ? Finding.Warning(
                    id,
                    $"{old.Describe()} is not stated in the new layout, so a build may place it elsewhere. Compare the build's folder."
                )
            : old.Role == PartitionRole.VendorData ? null
            : Finding.Error(id, $"{old.Describe()} is gone. {consequence}");
    }

    private static (string Id, string Text)? Consequence(Partition old) =>
        old.Role switch
        {
            PartitionRole.PrimarySlot => (
                "slot",
                "The shipped bootloader keeps the old place, so the device would crash at start or never confirm the update."
            ),
            PartitionRole.ImageHeader => (
                "header-size",
                "The application would no longer start where shipped devices have it."
            ),
            PartitionRole.Settings => (
                "settings",
                "The device would lose its fabrics and its network, and have to be paired again."
            ),
            PartitionRole.FactoryData => (
                "factory-data",
                "The device would not find its certificates and passcode, and Matter would not start."
            ),
            PartitionRole.VendorData => ("vendor-data", "The radio's calibration and address would be lost for good."),
            _ when old.Role is PartitionRole.SecondarySlot or PartitionRole.Scratch
                    || FurtherSlots.Any(names => names.Contains(old.Name)) => (
                "slot",
                "The shipped bootloader would not find what the new firmware downloads, so this would be the device's last update."
            ),
            _ => null,
        };

    private static Partition? Counterpart(Partition partition, FlashLayout layout)
    {
        var names = FurtherSlots.FirstOrDefault(slot => slot.Contains(partition.Name)) ?? [partition.Name];
        return layout.Partitions.FirstOrDefault(other => names.Contains(other.Name, StringComparer.OrdinalIgnoreCase))
            ?? (partition.Role == PartitionRole.Other ? null : layout.Find(partition.Role));
    }
}
