namespace Kiln.Boards;

/// <summary>One memory of a board.</summary>
/// <param name="Name">The name by which partitions refer to it.</param>
/// <param name="Address">Where the processor sees its first byte.</param>
public sealed record MemoryRegion(string Name, long Address, long Size)
{
    public const string InternalFlash = "flash_primary";
    public const string ExternalFlash = "external_flash";
    public const string NetworkFlash = "flash_network";
    public const string Ram = "sram_primary";

    /// <summary>The smallest erase; null for RAM.</summary>
    public int? PageSize { get; init; }

    public long End => Address + Size;
}
