namespace Kiln.Boards;

/// <summary>How MCUboot moves an update into the primary slot.</summary>
public enum SwapMode
{
    SwapUsingMove,
    SwapUsingOffset,
    SwapUsingScratch,
    OverwriteOnly,
}

/// <summary>What a build of MCUboot expects of an image and its slots.</summary>
/// <param name="HeaderSize">The distance from the start of the slot to the application's first byte.</param>
/// <param name="WriteSize">The smallest write that the flash takes.</param>
/// <param name="SectorSize">The smallest erase that the flash takes.</param>
public sealed record BootSettings(SwapMode SwapMode, int HeaderSize, int WriteSize, int SectorSize)
{
    /// <summary>MCUboot's BOOT_MAX_IMG_SECTORS. Null if it is worked out from the slots.</summary>
    public int? MaxSectors { get; init; }
}
