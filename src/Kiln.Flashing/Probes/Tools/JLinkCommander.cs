using System.Text;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>
/// J-Link Commander. Told a chip's name, it may unlock a locked one on connecting, which erases it. So it reads
/// under the name of the bare processor, and the first read shows the lock.
/// </summary>
internal sealed class JLinkCommander : ProbeTool
{
    private const string Method = MethodNames.JLink;

    public JLinkCommander(ProbeTarget target)
        : base(target) => RefuseExternalFlash(Method);

    /// <summary>The network core's lock cannot be seen from the application core.</summary>
    public override bool MayEraseUnasked => Target.Image.Cores.Any(core => core.Core == ChipCore.Network);

    public override IEnumerable<string> Warnings =>
        MayEraseUnasked
            ? ["If J-Link Commander finds the network core locked, it erases both cores. nrfutil and nrfjprog do not."]
            : [];

    public static string Program(ToolRunner tools) => JLinks.Program("JLink", tools);

    public override MemoryRead Read(FlashRange range, string name) =>
        ReadInto(
            $"{name}.bin",
            range,
            Call(name, JLinkCore.Of(Board), [Save($"{name}.bin", range)], command => new("", command))
        );

    // Closing a session lets the chip run, and MCUboot may then change the slot. So the same session reads it back.
    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        var file = HexFile(core);
        string[] erase = Erase ? ["erase"] : [];
        var call = Call(
            core.Name,
            Board.NameIn(Method, core.Core),
            // Commander would otherwise answer a read from its own copy of what it has just written.
            [
                "r",
                .. erase,
                $"loadfile {file.Name}",
                "exec InvalidateCache",
                .. core.Pages.Select(pages => Save(ReadBackName(pages), pages)),
            ],
            command => Writing(core, command)
        );
        return [call with { Files = [.. call.Files, file], Then = Compare(core, core.Pages) }];
    }

    public override ToolCall ResetCall() =>
        Call("reset", JLinkCore.Of(Board), ["r", "g"], command => new("Reset", command));

    /// <summary>It can exit with 0 although it never reached the probe or the chip.</summary>
    public override ToolFault Diagnose(ToolOutput output) =>
        output.Says("Cannot connect to J-Link", "Connecting to J-Link via USB...FAILED") ? ToolFault.NoProbe
        : output.Says("VTref=0.", "voltage too low") ? ToolFault.NoChip
        : output.Says("Cannot connect to target", "Could not connect to the target", "Could not read memory")
            ? ToolFault.LockedOrSilent
        : output.Says("Verification failed", "Failed to verify") ? ToolFault.VerifyFailed
        : output.ExitCode != 0 || output.Says("*** Error") ? ToolFault.Unknown
        : ToolFault.None;

    private static string Save(string file, FlashRange range) =>
        $"savebin {file}, {Hex(range.Address)}, {Hex(range.Size)}";

    // Names in the script are relative, since Commander has no way to write every path.
    private ToolCall Call(string name, string device, string[] commands, Func<ToolCommand, ToolCall> describe)
    {
        string[] script = ["ExitOnError 1", "connect", .. commands, "q"];
        var command = new ToolCommand(
            Program(Target.Request.Tools),
            [
                "-USB",
                Device,
                "-nogui",
                "1",
                "-if",
                "swd",
                "-speed",
                "4000",
                "-device",
                device,
                "-CommanderScript",
                $"{name}.jlink",
            ]
        )
        {
            WorkingFolder = Target.Scratch,
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = JLinks.Install,
        };
        return describe(command) with
        {
            Script = script,
            Files = [($"{name}.jlink", () => Encoding.ASCII.GetBytes(string.Join('\n', script) + '\n'))],
        };
    }
}
