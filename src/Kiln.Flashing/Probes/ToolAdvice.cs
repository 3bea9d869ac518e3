using Kiln.Boards;

namespace Kiln.Flashing;

internal static class ToolAdvice
{
    private const string MakersTool = "Unlock it with its maker's tool.";

    /// <summary>The cause of a failure and the way out; empty if it is not known.</summary>
    public static string For(ToolFault fault, ProbeTarget target) =>
        fault switch
        {
            ToolFault.Locked => $"The chip is locked. {Unlock(target.Image.Board)}",
            ToolFault.LockedOrSilent => "The chip is locked, or its wires to the probe are loose. "
                + (
                    Recovering(target.Image.Board) is { } method
                        ? $"--recover with another tool, such as {method}, unlocks it, and erases all of its internal flash."
                        : MakersTool
                ),
            ToolFault.NoProbe => "It does not find the probe. Check the cable, and that no other program uses it.",
            ToolFault.NoPermission => $"It has no permission for the device. {Permissions.ForJLink}",
            ToolFault.NoChip => "The chip does not answer. Check the board's power and its wires to the probe.",
            ToolFault.WrongChip => "The chip on the probe is not this board's. Check --board and --probe.",
            ToolFault.VerifyFailed => "What was read back differs from the image. "
                + (
                    target.Image.Cores.Any(core => core.WritesUicr)
                        ? "The image sets the UICR, which may have to be erased first, and only --erase does that."
                        : "Check the board's power and cable."
                ),
            ToolFault.Outdated => "It does not know that command. Update it.",
            _ => "",
        };

    private static string Unlock(BoardProfile board) =>
        (
            Recovering(board) is null
                ? MakersTool
                : "--recover unlocks it, and erases all of its internal flash: a locked chip's factory data cannot be saved."
        ) + (board.FlashMethods.Contains(MethodNames.Smp) ? $" --via {MethodNames.Smp} needs no unlocking." : "");

    private static string? Recovering(BoardProfile board) =>
        FlashMethod
            .Of(board)
            .FirstOrDefault(method =>
                method.Options.HasFlag(Takes.Recover)
                && (method.Name != MethodNames.OpenOcd || board.Traits.Probe.OpenOcdRecover is not null)
            )
            ?.Name;
}
