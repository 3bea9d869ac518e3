using System.Runtime.InteropServices;
using Kiln.Boards;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>An application that comes without its bootloader, and the check of the one that is on the board.</summary>
/// <param name="Area">The flash before the slot, which has to be read from the board.</param>
internal sealed record BootloaderNeed(McubootImage Application, FlashRange Area, FlashRange Slot, BoardProfile Board)
{
    // The magic that ends a slot's trailer, which is among MCUboot's constants.
    private static readonly byte[] TrailerMagic = Convert.FromHexString("77C295F360D2EF7F3552500F2CB67980");

    private string WayOut =>
        $"Flash an MCUboot that is built with the signing key and for a slot at 0x{Slot.Address:X} first "
        + $"(kiln flash MCUBOOT.hex --board {Board.Name}), or build a release that includes one.";

    /// <summary>Checks that an image can start, and returns null if it needs nothing from the board to do so.</summary>
    /// <param name="wipe">The option that erases the chip, if one was given.</param>
    public static BootloaderNeed? Of(MemoryImage memory, Firmware firmware, string? wipe)
    {
        var (board, slot) = (firmware.Board!, firmware.Slot);
        var flash = memory.Slice(board.Flash.Address, board.Flash.End);
        if (flash.IsEmpty)
        {
            return wipe is not null && memory.Size > NetworkShare(memory, board)
                ? throw new FlashRefusedException(
                    $"{memory.Name} has no code for the application core, which {wipe} would leave empty. Leave it out."
                )
                : null;
        }

        var first = flash.Segments[0];
        if (first.Address == board.Flash.Address && !McubootImage.Matches(first.Data.Span))
        {
            BootChecks.CheckVectors(first.Data.Span, new(memory.Name, flash.Start, flash.End - flash.Start), board);
            return null;
        }

        if (slot is null || first.Address != slot.Address || !McubootImage.Matches(first.Data.Span))
        {
            throw new FlashRefusedException(
                $"{memory.Name} is {(McubootImage.Matches(first.Data.Span) ? "a signed" : "an unsigned")} image at "
                    + $"0x{first.Address:X}, but {board.Name} starts code at 0x{board.Flash.Address:X}"
                    + (slot is null ? "" : $", and its MCUboot starts a signed image at 0x{slot.Address:X}")
                    + ". Flash its release, which knows its own layout, or a file that includes its bootloader."
            );
        }

        var application = McubootImage.Parse(flash.ToBinary(), memory.Name);
        BootChecks.CheckIntact(application);
        BootChecks.CheckSlotImage(application, slot, board);
        var need = new BootloaderNeed(
            application,
            new("the bootloader", board.Flash.Address, slot.Address - board.Flash.Address),
            slot,
            board
        );
        return wipe is not null
            ? throw new FlashRefusedException(
                $"{firmware.Name} has no bootloader, and {wipe} would remove the board's, so the board could not boot. "
                    + $"Leave out {wipe}, or use it while flashing the bootloader."
            )
            : need;
    }

    /// <summary>
    /// Refuses a bootloader that is seen not to start the application, and warns of what cannot be seen.
    /// </summary>
    /// <param name="found">The contents of <see cref="Area"/>.</param>
    public void Check(byte[] found, Action<string> warn)
    {
        var keys = BootloaderKeys.In(MemoryImage.FromBytes(0, found, Area.Name));
        var problem =
            !found.AsSpan().ContainsAnyExcept((byte)0xFF) ? "the board's flash is empty there"
            : BootChecks.VectorProblem(found, Area, Board) is not null
            || (keys.Count == 0 && found.AsSpan().IndexOf(TrailerMagic) < 0)
                ? "what the board has there is another program, or an MCUboot that needs more room"
            : null;
        if (problem is not null)
        {
            throw new FlashRefusedException(
                $"{Application.Name} needs MCUboot at 0x{Area.Address:X}-0x{Area.End - 1:X} to start it, but {problem}. "
                    + $"Nothing was written. {WayOut}"
            );
        }

        if (keys.Count == 0)
        {
            warn("The board's MCUboot holds no public key, so Kiln cannot tell whether it accepts this image.");
        }
        else if (!keys.Any(key => key.HasHash(Application.KeyHash.Span)))
        {
            var signer = Application.KeyHash.IsEmpty
                ? "names no key"
                : $"is signed with {Short(Application.KeyHash.Span)}";
            throw new FlashRefusedException(
                $"The board's MCUboot trusts the key {string.Join(" or ", keys.Select(key => key.Hash[..16]))}, "
                    + $"but {Application.Name} {signer}, so it would not start. Nothing was written. Sign with the "
                    + "bootloader's key (--key), or flash a bootloader that is built with this one."
            );
        }

        // Zephyr's table of partitions has each one's offset and size side by side.
        uint[] entry = [(uint)(Slot.Address - Board.Flash.Address), (uint)Slot.Size];
        if (found.AsSpan().IndexOf(MemoryMarshal.AsBytes(entry.AsSpan())) < 0)
        {
            warn(
                $"Kiln does not find {Slot} among the partitions of the board's MCUboot. If that was built for another "
                    + "layout, it will not start this image."
            );
        }
    }

    private static string Short(ReadOnlySpan<byte> hash) => Convert.ToHexStringLower(hash[..Math.Min(8, hash.Length)]);

    private static long NetworkShare(MemoryImage memory, BoardProfile board) =>
        ChipMemory
            .Of(board)
            .Where(chip => chip.Core == ChipCore.Network)
            .Sum(chip => memory.Slice(chip.Range.Address, chip.Range.End).Size);
}
