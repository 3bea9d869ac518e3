namespace Kiln.Boards;

/// <summary>One memory of a board.</summary>
/// <param name="Name">The name by which partitions refer to it.</param>
/// <param name="Address">Where the processor sees its first byte.</param>
public sealed record MemoryRegion(string Name, long Address, long Size)
{
    /// <summary>The flash that the application runs from. Like the other names, it is Partition Manager's.</summary>
    public const string InternalFlash = "flash_primary";

    /// <summary>A flash chip beside the processor.</summary>
    public const string ExternalFlash = "external_flash";

    /// <summary>The network core's flash.</summary>
    public const string NetworkFlash = "flash_network";

    /// <summary>The application's RAM.</summary>
    public const string Ram = "sram_primary";

    /// <summary>The smallest erase; null for RAM.</summary>
    public int? PageSize { get; init; }

    /// <summary>The first address after the memory.</summary>
    public long End => Address + Size;
}
