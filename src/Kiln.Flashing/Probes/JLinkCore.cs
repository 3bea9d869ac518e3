using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>J-Link's name for a board's bare processor, under which it does nothing to a chip on its own.</summary>
internal static class JLinkCore
{
    private const string CpuFlag = "-mcpu=cortex-m";

    public static string Of(BoardProfile board)
    {
        board.RequireSwd(MethodNames.JLink);
        return board.Traits.Probe.JLinkCore
            ?? CompiledFor(board.Cpu)
            ?? throw new InputException(
                $"The board.yml of {board.Name} does not say which processor J-Link is to look for. Add a line such as "
                    + "'probe: {jlink_core: Cortex-M4}'."
            );
    }

    // -mcpu=cortex-m33+nodsp is a Cortex-M33, and -mcpu=cortex-m0plus a Cortex-M0+.
    private static string? CompiledFor(CpuProfile cpu)
    {
        if (cpu.Flags.LastOrDefault(flag => flag.StartsWith(CpuFlag, StringComparison.Ordinal)) is { } flag)
        {
            return $"Cortex-M{flag[CpuFlag.Length..].Split('+', '.')[0].Replace("plus", "+").ToUpperInvariant()}";
        }

        return cpu.ClangTarget.StartsWith("thumbv8m.main", StringComparison.Ordinal) ? "Cortex-M33" : null;
    }
}
