using Kiln.Boards;

namespace Kiln.Flashing;

/// <summary><c>west flash</c>, given Kiln's checked image in place of the build's own.</summary>
internal sealed class West(ProbeTarget target) : ProbeTool(target)
{
    public const string Program = MethodNames.West;

    private readonly Dictionary<ChipCore, WestRunner> _runners = target.Image.Cores.ToDictionary(
        core => core.Core,
        core => WestRunner.Find(target, core.Core)
    );

    public override IEnumerable<string> Warnings =>
        Traits.Uicr.Any(area => area.IsErasable)
        && !Erase
        && _runners.Values.Any(runner => runner.Name == Nrfjprog.Program)
            ? ["west's nrfjprog runner erases the UICR too."]
            : [];

    // Only the first call recovers, since recovery wipes both cores. It gets a copy of the image, since a runner leaves
    // files of its own beside that.
    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        var runner = _runners[core.Core];
        string[] wipe =
        [
            .. Erase ? ["--erase"] : Array.Empty<string>(),
            .. Target.Request.Recover && core == Target.Image.Cores[0] ? ["--recover"] : Array.Empty<string>(),
        ];
        return
        [
            Writing(
                core,
                new(
                    Program,
                    [
                        "flash",
                        "--build-dir",
                        runner.Folder,
                        "--skip-rebuild",
                        "--runner",
                        runner.Name,
                        "--hex-file",
                        PathOf(HexFile(core).Name),
                        "--dev-id",
                        Device,
                        .. wipe,
                    ]
                )
                {
                    WorkingFolder = runner.Workspace,
                    InstallHint = "Install west, or enter the SDK's toolchain environment.",
                },
                "Write, verify and start"
            ) with
            {
                Files = [HexFile(core)],
            },
        ];
    }

    // west passes on the exit code of nrfutil, and of nrfjprog those that it has not translated.
    public override ToolFault Diagnose(ToolOutput output) =>
        output.ExitCode switch
        {
            18 => ToolFault.WrongChip,
            40 or 41 => ToolFault.NoProbe,
            _ => Nrfutil.Judge(output),
        };
}
