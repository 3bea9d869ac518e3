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
        board.RequireSwd(Program);
        var chip = board.NameIn(Program);
        string[] all =
        [
            "source [find interface/jlink.cfg]",
            $"adapter serial {serial}",
            "transport select swd",
            board.Traits.Probe.OpenOcdFolder is { } folder
                ? $"if {{[catch {{find target/{folder}/{chip}.cfg}} file]}} {{set file [find target/{chip}.cfg]}}; source $file"
                : $"source [find target/{chip}.cfg]",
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

    public override IEnumerable<ToolCall> Recover()
    {
        if (Traits.OpenOcdRecover is not { } command)
        {
            throw new FlashRefusedException(
                $"Kiln does not know how OpenOCD unlocks the chip of {Board.Name}. Leave out --recover, or add "
                    + "'probe: {openocd_recover: COMMAND}' to its board.yml."
            );
        }

        return [Changing("Unlock and erase the chip", Slow(Command(command.Replace("{chip}", Board.NameIn(Program)))))];
    }

    // Given a file with gaps, write_image erases the gaps too. So each run of pages is a file of its own.
    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        string[] erase = Erase ? FullErase(core) : [];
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

    // Every flash driver erases by address, but only a driver's own command reaches what is not flash, such as a UICR.
    private string[] FullErase(CoreImage core)
    {
        if (Traits.OpenOcdErase is { } command)
        {
            return [command];
        }

        var memories = ChipMemory.Of(Board).Where(memory => memory.Core == core.Core && !memory.IsExternal).ToList();
        if (memories.Any(memory => memory.IsUicr))
        {
            throw new FlashRefusedException(
                $"Kiln does not know how OpenOCD erases the UICR of {Board.Name}. Leave out --erase, or add "
                    + "'probe: {openocd_erase: COMMAND}' to its board.yml."
            );
        }

        return
        [
            .. memories.Select(memory => $"flash erase_address {Hex(memory.Range.Address)} {Hex(memory.Range.Size)}"),
        ];
    }

    // Names are relative, so that no path has to survive Tcl's quoting.
    private ToolCommand Command(params string[] commands) =>
        new(Program, Arguments(Board, Device, "disabled", ["init", .. commands, "shutdown"]))
        {
            WorkingFolder = Target.Scratch,
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = Install,
        };
}
