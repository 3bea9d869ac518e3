using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>
/// pyOCD. By default it erases a locked chip on connecting, waits for a probe for ever, and verifies nothing.
/// </summary>
internal sealed class PyOcd : ProbeTool
{
    public const string Program = MethodNames.PyOcd;
    public const string Install = "Install pyOCD 0.34 or later: pipx install pyocd.";

    // The chip stays halted between the calls, so that MCUboot changes nothing before it is read back.
    private static readonly string[] StayHalted = ["-O", "resume_on_disconnect=false"];

    public PyOcd(ProbeTarget target)
        : base(target) => RefuseExternalFlash(Program);

    public static string[] Connection(BoardProfile board, string serial, bool unlock = false)
    {
        board.RequireSwd(Program);
        return
        [
            "--target",
            board.NameIn(Program),
            "--uid",
            serial,
            "--frequency",
            "4000000",
            "--no-wait",
            "--no-config",
            "-O",
            $"auto_unlock={(unlock ? "true" : "false")}",
        ];
    }

    public override MemoryRead Read(FlashRange range, string name) =>
        ReadInto($"{name}.bin", range, new("", Command("commander", Save($"{name}.bin", range))));

    public override IEnumerable<ToolCall> Recover() =>
        [Changing("Unlock and erase the chip", Slow(Command("erase", ["--mass", .. StayHalted], unlock: true)))];

    public override IEnumerable<ToolCall> Write(CoreImage core) =>
        [
            Writing(
                core,
                Command(
                    "flash",
                    [HexFile(core).Name, "--erase", Erase ? "chip" : "sector", "--no-reset", .. StayHalted]
                ),
                "Write"
            ) with
            {
                Files = [HexFile(core)],
            },
            new(
                "Read it back and compare",
                Slow(
                    Command(
                        "commander",
                        [.. core.Pages.SelectMany(pages => Save(ReadBackName(pages), pages)), .. StayHalted]
                    )
                )
            )
            {
                Then = Compare(core, core.Pages),
            },
        ];

    public override ToolCommand Reset() => Command("reset", []);

    /// <summary>Some versions exit with 0 without a probe, or after a command of theirs has failed.</summary>
    public override ToolFault Diagnose(ToolOutput output) =>
        output.Says("not automatically unlocking", "Target is locked") ? ToolFault.Locked
        : output.Says("No connected debug probe", "No target device available") ? ToolFault.NoProbe
        : output.Says("unrecognized arguments", "invalid choice") ? ToolFault.Outdated
        : output.ExitCode == 0 ? ToolFault.None
        : output.Says("Access denied") ? ToolFault.NoPermission
        : output.Says("No ACK") ? ToolFault.NoChip
        : ToolFault.Unknown;

    private static string[] Save(string file, FlashRange range) =>
        ["--command", $"savemem {Hex(range.Address)} {Hex(range.Size)} {file}"];

    // In the scratch folder it finds no pyocd_user.py of some project.
    private ToolCommand Command(string verb, string[] arguments, bool unlock = false) =>
        new(Program, [verb, .. arguments, .. Connection(Board, Device, unlock)])
        {
            WorkingFolder = Target.Scratch,
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = Install,
        };
}
