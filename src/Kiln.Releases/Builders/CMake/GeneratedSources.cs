using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The files through which a bare-metal application learns its version, its ids and its addresses.</summary>
internal static class GeneratedSources
{
    private const string Ram = MemoryRegion.Ram;

    public static string Header(BuildRequest request, FirmwareVersion version) =>
        $"""
            /* Written by Kiln for each build. */
            #ifndef KILN_BUILD_H
            #define KILN_BUILD_H
            #define KILN_BOARD "{request.Board.Name}"
            #define KILN_CHIP_{MacroName(request.Board.Chip)} 1
            #define KILN_VENDOR_ID 0x{request.Recipe.VendorId:X4}
            #define KILN_PRODUCT_ID 0x{request.Recipe.ProductId:X4}
            #define KILN_VERSION 0x{version.SoftwareVersion:X8}
            #define KILN_VERSION_STRING "{version.SoftwareVersionString}"
            #endif

            """;

    public static string MemoryMap(BoardProfile board, FlashLayout layout, BootSettings? boot)
    {
        // The whole slot, so that signing can say by how much an image is too big for the swap.
        var slot = boot is null ? FreeFlash.Of(board, layout) : layout.Find(PartitionRole.PrimarySlot)!;
        var header = boot?.HeaderSize ?? 0;
        var (start, length) = (board.Flash.Address + slot.Address + header, slot.Size - header);

        // A partition in RAM is somebody else's: on the nRF5340, MCUboot locks the one at its start.
        var (ramStart, ramEnd) = (board.Ram.Address, board.Ram.End);
        foreach (var taken in layout.Partitions.Where(part => part is { Region: Ram, Name: not Ram }))
        {
            (ramStart, ramEnd) =
                taken.Address - ramStart < ramEnd - taken.End
                    ? (Math.Max(ramStart, taken.End), ramEnd)
                    : (ramStart, Math.Min(ramEnd, taken.Address));
        }

        return length > 0 && ramEnd > ramStart
            ? $$"""
                /* Written by Kiln for each build. */
                MEMORY
                {
                    FLASH (rx) : ORIGIN = 0x{{start:X}}, LENGTH = 0x{{length:X}}
                    RAM (rwx) : ORIGIN = 0x{{ramStart:X}}, LENGTH = 0x{{ramEnd - ramStart:X}}
                }

                """
            : throw new InputException(
                $"The layout leaves the application no {(ramEnd > ramStart ? $"room in {slot.Name}" : "RAM")}."
            );
    }

    private static string MacroName(string name) =>
        string.Concat(name.ToUpperInvariant().Select(c => char.IsAsciiLetterOrDigit(c) ? c : '_'));
}
