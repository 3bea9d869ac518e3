using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The files through which a bare-metal application learns its version, its ids and its addresses.</summary>
internal static class GeneratedSources
{
    public static string Header(BuildRequest request, FirmwareVersion version) => $"""
        /* Written by Kiln for each build. */
        #ifndef KILN_BUILD_H
        #define KILN_BUILD_H
        #define KILN_BOARD "{request.Board.Name}"
        #define KILN_CHIP_{string.Concat(request.Board.Chip.ToUpperInvariant().Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'))} 1
        #define KILN_VENDOR_ID 0x{request.Recipe.VendorId:X4}
        #define KILN_PRODUCT_ID 0x{request.Recipe.ProductId:X4}
        #define KILN_VERSION 0x{version.SoftwareVersion:X8}
        #define KILN_VERSION_STRING "{version.SoftwareVersionString}"
        #endif

        """;

    public static string MemoryMap(BoardProfile board, FlashLayout layout, BootSettings boot)
    {
        // The whole slot, so that signing can say by how much an image is too big for the swap.
        var slot = layout.Find(PartitionRole.PrimarySlot)!;

        // A partition in RAM is somebody else's: on the nRF5340, MCUboot locks the one at its start.
        var (ramStart, ramEnd) = (board.Ram.Address, board.Ram.End);
        foreach (var taken in layout.Partitions.Where(part => part.Region == MemoryRegion.Ram && part.Name != MemoryRegion.Ram))
        {
            (ramStart, ramEnd) = taken.Address - ramStart < ramEnd - taken.End
                ? (Math.Max(ramStart, taken.End), ramEnd)
                : (ramStart, Math.Min(ramEnd, taken.Address));
        }

        return slot.Size > boot.HeaderSize && ramEnd > ramStart
            ? $$"""
                /* Written by Kiln for each build. */
                MEMORY
                {
                    FLASH (rx) : ORIGIN = 0x{{board.Flash.Address + slot.Address + boot.HeaderSize:X}}, LENGTH = 0x{{slot.Size - boot.HeaderSize:X}}
                    RAM (rwx) : ORIGIN = 0x{{ramStart:X}}, LENGTH = 0x{{ramEnd - ramStart:X}}
                }

                """
            : throw new InputException($"The layout leaves the application no {(ramEnd > ramStart ? $"room in {slot.Name}" : "RAM")}.");
    }
}
