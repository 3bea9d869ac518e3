using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>nRF Util's device command. With the family named, it refuses a chip of another one.</summary>
internal sealed class Nrfutil(ProbeTarget target) : ProbeTool(target)
{
    public const string Program = MethodNames.Nrfutil;

    public const string Install =
        "Get nRF Util from https://www.nordicsemi.com/Products/Development-tools/nRF-Util, run 'nrfutil install device', "
        + "and install SEGGER's J-Link software.";

    private const string Family = "--family";

    public override ToolCommand ListCommand => Command("--json", "device", "list");

    /// <summary>The exit code is often just 1. Zephyr's runners pass 24 and 25 on.</summary>
    public static ToolFault Judge(ToolOutput output) =>
        output.ExitCode == 0 ? ToolFault.None
        : output.Says("unexpected argument", "unrecognized subcommand", "subcommand nrfutil-device")
            ? ToolFault.Outdated
        : output.ExitCode == 24 || output.Says("protect", "must be recovered") ? ToolFault.Locked
        : output.ExitCode == 25 || (output.Says("verif") && output.Says("fail")) ? ToolFault.VerifyFailed
        : output.Says("permission denied", "access denied") ? ToolFault.NoPermission
        : output.Says("no devices") ? ToolFault.NoProbe
        : output.Says("family is", "wrong family", "device family") ? ToolFault.WrongChip
        : ToolFault.Unknown;

    public override IReadOnlyList<Candidate> ReadList(ToolResult list) => NrfutilOutput.Probes(list);

    public override MemoryRead Read(FlashRange range, string name) =>
        ReadInto(
            $"{name}.hex",
            range,
            new(
                "",
                OnDevice(
                    "read",
                    "--address",
                    Hex(range.Address),
                    "--bytes",
                    $"{range.Size}",
                    "--to-file",
                    PathOf($"{name}.hex")
                )
            )
        );

    public override IEnumerable<ToolCall> Recover() =>
        from core in Traits.CoresToRecover
        select Changing(
            $"Unlock and erase the {core.ToString().ToLowerInvariant()} core",
            Slow(OnDevice("recover", "--core", $"{core}"))
        );

    /// <summary>States every option, since by default nrfutil erases the whole core and verifies nothing.</summary>
    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        const string None = "ERASE_NONE";
        var mode =
            Erase ? "ERASE_ALL"
            : Traits.Overwrites ? None
            : "ERASE_RANGES_TOUCHED_BY_FIRMWARE";
        var options =
            $"chip_erase_mode={mode},ext_mem_erase_mode={(core.WritesExternalFlash ? mode : None)},verify=VERIFY_READ,reset=RESET_NONE";
        return
        [
            WritingHex(core, file =>
                OnDevice("program", "--firmware", file, "--options", options, "--core", $"{core.Core}")
            ),
        ];
    }

    public override ToolCommand Reset() =>
        OnDevice("reset", "--reset-kind", Traits.Reset == ResetKind.System ? "RESET_SYSTEM" : "RESET_PIN");

    public override ToolFault Diagnose(ToolOutput output) => Judge(output);

    // It rejects an option before it touches the probe, so the second try repeats nothing.
    public override ToolCommand? Respell(ToolResult failed) =>
        new ToolOutput(failed).Says($"argument '{Family}'")
            ? failed.Command with
            {
                Arguments = [.. failed.Command.Arguments.Select(word => word == Family ? "--x-family" : word)],
            }
            : null;

    private static ToolCommand Command(params string[] arguments) =>
        new(Program, arguments) { Timeout = TimeSpan.FromMinutes(1), InstallHint = Install };

    private ToolCommand OnDevice(params string[] arguments) =>
        Command(["device", .. arguments, Family, Board.ToolFamily(), "--serial-number", Device]);
}
