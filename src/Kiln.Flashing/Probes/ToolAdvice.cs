namespace Kiln.Flashing;

internal static class ToolAdvice
{
    /// <summary>The cause of a failure and the way out; empty if it is not known.</summary>
    public static string For(ToolFault fault, ProbeTarget target) =>
        fault switch
        {
            ToolFault.Locked when target.Image.Board.Cpu.Architecture != "arm" =>
                "The flash is locked against writing. Unlock it with Telink's BDT.",
            ToolFault.Locked =>
                "The chip is locked. --recover unlocks it, and erases all of its internal flash: a locked chip's "
                    + "factory data cannot be saved. --via smp needs no unlocking.",
            ToolFault.LockedOrSilent =>
                "The chip is locked, or its wires to the probe are loose. --recover with another tool, such as nrfutil, "
                    + "unlocks it, and erases all of its internal flash.",
            ToolFault.NoProbe => "It does not find the probe. Check the cable, and that no other program uses it.",
            ToolFault.NoPermission => "It has no permission for the device. "
                + $"{(target.Image.Board.Cpu.Architecture == "arm" ? Permissions.ForJLink : Permissions.ForPort)}",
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
}
