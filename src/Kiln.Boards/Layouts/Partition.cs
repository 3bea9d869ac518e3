namespace Kiln.Boards;

/// <summary>What a partition is for, whichever SDK named it.</summary>
public enum PartitionRole
{
    Other,
    Bootloader,

    /// <summary>The start of the primary slot that Partition Manager keeps free for MCUboot's header.</summary>
    ImageHeader,
    Application,
    PrimarySlot,
    SecondarySlot,
    Scratch,
    FactoryData,
    Settings,

    /// <summary>Written by the chip's maker, and lost for good if erased.</summary>
    VendorData,
}

/// <summary>A named range of one flash device.</summary>
/// <param name="Address">As the layout's file states it: in flash, an offset from the start of the region.</param>
public sealed record Partition(string Name, string Region, long Address, long Size)
{
    /// <summary>The names of the partitions that this one is made of; empty for most.</summary>
    public IReadOnlyList<string> Span { get; init; } = [];

    /// <summary>Partition Manager's name for the external chip. It takes no part in equality.</summary>
    public string? Device { get; init; }

    /// <summary>The devicetree partition in which this one is nested. It takes no part in equality.</summary>
    internal string? Parent { get; init; }

    /// <summary>The first address after the partition.</summary>
    public long End => Address + Size;

    /// <summary>Follows from the name: Partition Manager's, or the devicetree's node label.</summary>
    public PartitionRole Role =>
        Name.ToLowerInvariant() switch
        {
            "mcuboot" or "boot_partition" => PartitionRole.Bootloader,
            "mcuboot_pad" => PartitionRole.ImageHeader,
            "app" => PartitionRole.Application,
            "mcuboot_primary" or "slot0_partition" => PartitionRole.PrimarySlot,
            "mcuboot_secondary" or "slot1_partition" => PartitionRole.SecondarySlot,
            "mcuboot_scratch" or "scratch_partition" => PartitionRole.Scratch,
            "factory_data" or "factory_data_partition" or "factory_partition" => PartitionRole.FactoryData,
            "settings_storage" or "nvs_storage" or "zms_storage" or "storage_partition" or "storage" =>
                PartitionRole.Settings,
            "vendor_data" or "vendor_partition" => PartitionRole.VendorData,
            _ => PartitionRole.Other,
        };

    /// <summary>The name and the range, for a message.</summary>
    public string Describe() => $"{Name} ({Place})";

    /// <summary>Whether the two share a byte of one region.</summary>
    public bool Overlaps(Partition other) =>
        Region == other.Region && Math.Max(Address, other.Address) < Math.Min(End, other.End);

    /// <summary>Whether the other lies wholly in this one.</summary>
    public bool Contains(Partition other) => Region == other.Region && Address <= other.Address && other.End <= End;

    internal string Place =>
        $"0x{Address:X} to 0x{End:X}{(Region == MemoryRegion.InternalFlash ? "" : $" in {Region}")}";

    internal bool HasPlaceOf(Partition other) => Contains(other) && other.Contains(this);

    /// <summary>Compares name, place and members.</summary>
    public bool Equals(Partition? other) =>
        other is not null
        && (Name, Region, Address, Size) == (other.Name, other.Region, other.Address, other.Size)
        && Span.SequenceEqual(other.Span);

    public override int GetHashCode() => HashCode.Combine(Name, Region, Address, Size);
}
