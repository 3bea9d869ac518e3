using System.Globalization;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What the tools have to know of a board's chip.</summary>
internal static class Chip
{
    public const string Nrf52 = "nrf52";
    public const string Nrf53 = "nrf53";
    public const string Nrf53Network = "nrf53-cpunet";
    public const string Nrf54L = "nrf54l";

    /// <summary>The family as Nordic's tools know it, in which the network core has no name of its own.</summary>
    public static string ToolFamily(this BoardProfile board) => board.Family == Nrf53Network ? Nrf53 : board.Family;

    public static string NameIn(this BoardProfile board, string method, ChipCore core = ChipCore.Application) =>
        (
            core == ChipCore.Network && board.Family != Nrf53Network ? board.NetworkChipNames : board.ChipNames
        ).GetValueOrDefault(method)
        ?? throw new InputException(
            $"The board.yml of {board.Name} does not say what {method} calls its chip. Add it under flash.chips."
        );

    /// <summary>Where a Nordic chip states its part number (FICR INFO.PART); null for other chips.</summary>
    public static FlashRange? PartRegister(this BoardProfile board) =>
        (long?)(
            board.ToolFamily() switch
            {
                Nrf52 => 0x1000_0100,
                Nrf53 => 0x00FF_020C,
                Nrf54L => 0x00FF_C31C,
                _ => (int?)null,
            }
        )
            is { } address
        && PartNumber(board) is not null
            ? new("the chip's part number", address, 4)
            : null;

    public static void CheckPart(this BoardProfile board, byte[] register)
    {
        var found = new BufferReader(register).ReadUInt32();
        if (found != PartNumber(board))
        {
            throw new FlashRefusedException(
                $"The chip on the probe is not this board's: it states the part number 0x{found:X}, but {board.Name} "
                    + $"has an {board.Chip}. {FlashRun.NothingWritten} Check --board and --probe."
            );
        }
    }

    // The number is the name read as hexadecimal, with B for the L of nRF54L15.
    private static uint? PartNumber(BoardProfile board) =>
        uint.TryParse(
            board.Chip.Split('-')[0].Replace("nrf", "").Replace('l', 'b'),
            NumberStyles.AllowHexSpecifier,
            CultureInfo.InvariantCulture,
            out var part
        )
            ? part
            : null;
}
