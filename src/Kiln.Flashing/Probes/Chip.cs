using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What the tools have to know of a board's chip.</summary>
internal static class Chip
{
    public static string ToolFamily(this BoardProfile board) => board.Traits.Probe.ToolFamily ?? board.Family;

    public static string NameIn(this BoardProfile board, string method, ChipCore core = ChipCore.Application)
    {
        var isSecondCore = core == ChipCore.Network && board.Traits.Probe.Core != ChipCore.Network;
        return (isSecondCore ? board.NetworkChipNames : board.ChipNames).GetValueOrDefault(method)
            ?? throw new InputException(
                $"The board.yml of {board.Name} does not say what {method} calls its chip. Add it under "
                    + $"flash.{(isSecondCore ? "network_chips" : "chips")}."
            );
    }

    /// <summary>Kiln has the generic tools speak SWD, which other processors lack unless their board says otherwise.</summary>
    public static void RequireSwd(this BoardProfile board, string method)
    {
        if (board.Cpu.Architecture != "arm" && board.Traits.Probe.JLinkCore is null)
        {
            throw new FlashRefusedException(
                $"With {method} Kiln reaches only Arm processors, over SWD, and that of {board.Name} is "
                    + $"{board.Cpu.Architecture}. Use another --via, or give the release's file to the vendor's own tool."
            );
        }
    }

    /// <summary>Where the chip states its part number; null if that is not known.</summary>
    public static FlashRange? PartRegister(this BoardProfile board) =>
        board.Traits.Probe.Part is { } part ? new("the chip's part number", part.Address, 4) : null;

    public static void CheckPart(this BoardProfile board, byte[] register)
    {
        var part = board.Traits.Probe.Part!;
        var found = new BufferReader(register).ReadUInt32() & part.Mask;
        if (found != part.Number)
        {
            throw new FlashRefusedException(
                $"The chip on the probe is not this board's: it states the part number 0x{found:X}, but {board.Name} "
                    + $"has an {board.Chip}. {FlashRun.NothingWritten} Check --board and --probe."
            );
        }
    }
}
