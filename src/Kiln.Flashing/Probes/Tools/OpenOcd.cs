using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>OpenOCD 0.12 or later, with its J-Link driver.</summary>
internal sealed class OpenOcd : ProbeTool
{
    public const string Program = MethodNames.OpenOcd;
    public const string Install = "Install OpenOCD 0.12 or later (the package openocd).";

    public OpenOcd(ProbeTarget target)
        : base(target) => RefuseExternalFlash(Program);

    /// <summary>Everything up to the connection. The only server that stays on is GDB's, if it is given a port.</summary>
    public static string[] Arguments(BoardProfile board, string serial, string gdbPort, params string[] commands)
    {
        var chip = board.NameIn(Program);
        string[] all =
        [
            "source [find interface/jlink.cfg]",
            $"adapter serial {serial}",
            "transport select swd",
            // Later versions have moved the file.
            $"if {{[catch {{find target/nordic/{chip}.cfg}} file]}} {{set file [find target/{chip}.cfg]}}; source $file",
            "adapter speed 4000",
            $"gdb_port {gdbPort}",
            "tcl_port disabled",
            "telnet_port disabled",
            .. commands,
        ];
        return [.. all.SelectMany(command => (string[])["-c", command])];
    }

    public override MemoryRead Read(FlashRange range, string name) =>
        ReadInto(
            $"{name}.bin",
            range,
            new("", Command($"dump_image {name}.bin {Hex(range.Address)} {Hex(range.Size)}"))
        );

    public override IEnumerable<ToolCall> Recover() =>
        [Changing("Unlock and erase the chip", Slow(Command($"{Board.NameIn(Program)}_recover")))];

    // Given a file with gaps, write_image erases the gaps too. So each run of pages is a file of its own.
    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        string[] erase = Erase ? ["nrf5 mass_erase"] : [];
        var writes =
            from pages in core.Pages
            from verb in (string[])["flash write_image erase", "verify_image"]
            select $"{verb} {BinFile(core, pages).Name} {Hex(pages.Address)} bin";
        return
        [
            Writing(core, Command(["reset init", .. erase, .. writes])) with
            {
                Files = [.. core.Pages.Select(pages => BinFile(core, pages))],
            },
        ];
    }

    public override ToolCommand Reset() => Command("reset run");

    /// <summary>Its recovery reports a failure in words only, and begins with the message about the lock.</summary>
    public override ToolFault Diagnose(ToolOutput output) =>
        output.ExitCode == 0 && output.Says("successfully erased and unlocked") ? ToolFault.None
        : output.Says("recovery failed", "Cannot access nRF52 CTRL-AP") ? ToolFault.NoChip
        : output.Says("AP lock engaged") ? ToolFault.Locked
        : output.ExitCode == 0 ? ToolFault.None
        : output.Says("LIBUSB_ERROR_ACCESS") ? ToolFault.NoPermission
        : output.Says("No J-Link device found") ? ToolFault.NoProbe
        : output.Says("cannot read IDR") ? ToolFault.NoChip
        : output.Says("checksum mismatch") ? ToolFault.VerifyFailed
        : output.Says("invalid command name", "invalid subcommand") ? ToolFault.Outdated
        : ToolFault.Unknown;

    // Names are relative, so that no path has to survive Tcl's quoting.
    private ToolCommand Command(params string[] commands) =>
        new(Program, Arguments(Board, Device, "disabled", ["init", .. commands, "shutdown"]))
        {
            WorkingFolder = Target.Scratch,
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = Install,
        };
}
