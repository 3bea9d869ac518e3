using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>A GDB server, and GDB connected to it. Nothing is flashed: an ELF file lacks the image's signature.</summary>
public sealed class DebugSession
{
    private readonly ToolRunner _tools;
    private readonly string _ready;

    private DebugSession(ToolRunner tools, ToolCommand server, string ready, ToolCommand gdb) =>
        (_tools, Server, _ready, Gdb) = (tools, server, ready, gdb);

    /// <summary>The command that starts the server.</summary>
    public ToolCommand Server { get; }

    /// <summary>The command that gets the terminal.</summary>
    public ToolCommand Gdb { get; }

    /// <summary>Chooses the server, the probe and GDB, and starts nothing.</summary>
    public static async Task<DebugSession> PlanAsync(DebugRequest request, CancellationToken cancellation = default)
    {
        var (elf, release) = FindElf(request.Target);
        var board = Firmware.BoardOf(release, request.Board, request.Boards)
            ?? throw new InputException($"{elf} does not say which board it is for. Pass --board.");
        var kind = ChooseServer(request, board);
        if (
            request.Probe is not null
            && (
                kind.UsesJLink
                    ? JLinks.SerialProblem(request.Probe)
                    : "ICEman cannot choose a probe. Leave out --probe."
            )
                is { } problem
        )
        {
            throw new InputException(problem);
        }

        var serial =
            request.DryRun || !kind.UsesJLink
                ? ConnectedDevice.Normalize(request.Probe ?? "SERIAL")
                : await Candidates
                    .OfJLinks(await JLinks.OnUsbAsync(request.Devices, cancellation), request.Probe, null)
                    .ChooseAsync(request.Choose, cancellation);
        var port = request.GdbPort ?? kind.Port;
        string[] debuggers = [.. board.Cpu.GnuPrefixes.Select(prefix => $"{prefix}-gdb"), "gdb-multiarch"];
        string[] reset = request.Attach ? [] : ["-ex", kind.Reset];
        var gdb = new ToolCommand(
            request.Gdb ?? debuggers.FirstOrDefault(name => request.Tools.Find(name) is not null) ?? debuggers[0],
            [
                Path.GetFullPath(elf),
                "-ex",
                $"target extended-remote 127.0.0.1:{port}",
                .. reset,
                .. request.GdbArguments,
            ]
        )
        {
            InstallHint = $"Install one of {string.Join(", ", debuggers)}, or name yours with --gdb.",
        };
        var server = kind.Command(request.Tools, board, serial, port) with { Timeout = TimeSpan.FromSeconds(30) };
        return new(request.Tools, server, kind.Ready.Replace("{0}", $"{port}"), gdb);
    }

    /// <summary>Hands GDB the terminal, stops the server when it ends, and returns its exit code.</summary>
    /// <param name="logger">Gets at the debug level all that the server prints.</param>
    /// <param name="cancellation">Stops the wait for the server. From then on Ctrl-C is GDB's.</param>
    public async Task<int> RunAsync(ILogger? logger = null, CancellationToken cancellation = default)
    {
        if (
            ((ToolCommand[])[Server, Gdb]).FirstOrDefault(command => _tools.Find(command.Program) is null) is
            { } missing
        )
        {
            throw new ToolNotFoundException(missing.Program, missing.InstallHint);
        }

        await using var server = new BackgroundTool(_tools, Detached(Server), _ready, line =>
            logger?.LogDebug("{Line}", line)
        );
        return await server.WaitUntilReadyAsync(cancellation) is { } ended
            ? throw new ToolFailedException(
                Server,
                ended.ExitCode,
                [.. ended.Lines.TakeLast(15)],
                "Check the board's power, that its chip is not locked, and that no other program uses the probe or "
                    + "the port (--gdb-port)."
            )
            : await Foreground.RunAsync(_tools, Gdb);
    }

    internal static (string Elf, Release? Release) FindElf(string target)
    {
        if (Release.Exists(target))
        {
            var release = Release.Load(target);
            return (
                release.Find(FileRole.Elf)?.Path ?? throw new InputException($"The release {target} has no ELF file."),
                release
            );
        }

        return !Directory.Exists(target) && ElfImage.Matches(InputFile.ReadBytes(target))
            ? (target, null)
            : throw new InputException(
                $"{target} is neither a release nor an ELF file. Name the release that the board runs."
            );
    }

    private static GdbServer ChooseServer(DebugRequest request, BoardProfile board)
    {
        var offered = GdbServer.All.Where(server => board.FlashMethods.Contains(server.Method)).ToList();
        var chosen = request.Via is { } via
            ? offered.Find(server => server.Method.Equals(via.Trim(), StringComparison.OrdinalIgnoreCase))
            : offered.Find(server =>
                request.Tools.Find(server.Command(request.Tools, board, "", server.Port).Program) is not null
            ) ?? offered.FirstOrDefault();
        return chosen
            ?? throw new InputException(
                offered.Count == 0
                    ? $"Kiln knows no GDB server for {board.Name}."
                    : $"For {board.Name}, --via takes "
                        + $"{string.Join(" or ", offered.Select(server => server.Method))}, not '{request.Via}'."
            );
    }

    // The Ctrl-C that stops the firmware in GDB would end a server in the same process group. macOS has Perl but no
    // setsid, and on Windows a tool gets a console of its own.
    private ToolCommand Detached(ToolCommand server)
    {
        string[] launcher =
            OperatingSystem.IsWindows() ? []
            : _tools.Find("setsid") is not null ? ["setsid"]
            : _tools.Find("perl") is not null ? ["perl", "-e", "setpgrp; exec { $ARGV[0] } @ARGV"]
            : [];
        return launcher is [var program, .. var options]
            ? server with
            {
                Program = program,
                Arguments = [.. options, _tools.Find(server.Program)!, .. server.Arguments],
            }
            : server;
    }
}
