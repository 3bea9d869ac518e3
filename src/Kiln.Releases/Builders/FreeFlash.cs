using System.ComponentModel;
using Kiln.Boards;

namespace Kiln.Releases;

/// <summary>The flash that an application without MCUboot may fill.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FreeFlash
{
    /// <summary>From the start of the flash, or the end of what is reserved there, up to the first data.</summary>
    public static Partition Of(BoardProfile board, FlashLayout layout)
    {
        var start = board.Reserved.FirstOrDefault(area => area.Address == 0)?.End ?? 0;
        var end = Data(board, layout)
            .Select(part => part.Address)
            .Where(address => address >= start)
            .Append(board.Flash.Size)
            .Min();
        return new("the free flash", MemoryRegion.InternalFlash, start, Math.Max(0, end - start));
    }

    /// <summary>The areas of the internal flash into which no program may reach.</summary>
    public static IEnumerable<Partition> Data(BoardProfile board, FlashLayout layout) =>
        layout
            .Partitions.Where(part =>
                part
                    is
                {
                    Region: MemoryRegion.InternalFlash,
                    Role: PartitionRole.Settings or PartitionRole.FactoryData or PartitionRole.VendorData
                }
            )
            .Concat(board.Reserved);
}
