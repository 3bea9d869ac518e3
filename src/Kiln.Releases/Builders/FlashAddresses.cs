using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>Goes between the processor's addresses, which a linker uses, and the flash offsets of a layout.</summary>
internal static class FlashAddresses
{
    public static MemoryImage MovedBy(this MemoryImage memory, long distance) =>
        MemoryImage.FromSegments(
            memory.Segments.Select(segment => segment with { Address = checked((uint)(segment.Address + distance)) }),
            memory.Name
        );

    public static MemoryImage ToFlashOffsets(this MemoryImage memory, BoardProfile board)
    {
        // Telink's boards come with several sizes of flash, so only the slot says how far an image may reach.
        var (start, end) = (board.Flash.Address, board.Flash.Address + Math.Max(board.Flash.Size, 16 << 20));
        if (memory.IsEmpty || memory.Start < start || memory.End > end)
        {
            throw new KilnException(
                memory.IsEmpty
                    ? $"{memory.Name} has nothing to put into flash. Check that its linker script keeps the start-up code."
                    : $"{memory.Name} has contents from 0x{memory.Start:X} to 0x{memory.End:X}, but the flash of "
                        + $"{board.Name} is 0x{start:X} to 0x{board.Flash.End:X}. Give every section a load address in flash."
            );
        }

        return memory.MovedBy(-start);
    }
}
