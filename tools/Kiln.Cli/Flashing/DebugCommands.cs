using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;
using static Kiln.Cli.Flashing.DeviceOptions;

namespace Kiln.Cli.Flashing;

/// <summary>The commands that hand the terminal to another program.</summary>
internal static class DebugCommands
{
    public static Command Debug()
    {
        var target = new Argument<string>("RELEASE|ELF") { Description = "What the board runs. Flash it first." };
        var rest = new Argument<string[]>("GDB_ARGS") { Description = "Arguments for GDB, after --." };
        var device = new DeviceOptions();
        var via = Text(
            "--via",
            "SERVER",
            $"{MethodNames.Either(GdbServer.All.Select(server => server.Method))}. Default: the board's first that is installed."
        );
        var gdb = Text("--gdb", "PROGRAM", "The GDB to run. Default: the first for this processor that is installed.");
        var port = CommonOptions.Number<int>(
            "--gdb-port",
            "The server's port on the loopback interface.",
            1,
            ushort.MaxValue
        );
        var attach = Flag("--attach", "Stop the firmware where it is, instead of resetting it.");
        var dryRun = Flag("--dry-run", "Print the commands, and touch no hardware.");
        var command = new Command("debug", "Start a GDB server for the board, and GDB.")
        {
            target,
            rest,
            device.Board,
            via,
            device.Probe,
            gdb,
            port,
            attach,
            dryRun,
        };
        HandOver(command, async (parsed, cancellation) =>
        {
            var request = new DebugRequest(parsed.GetRequiredValue(target))
            {
                Board = parsed.GetValue(device.Board),
                Via = parsed.GetValue(via),
                Probe = parsed.GetValue(device.Probe),
                Gdb = parsed.GetValue(gdb),
                GdbPort = parsed.GetValue(port),
                Attach = parsed.GetValue(attach),
                GdbArguments = parsed.GetValue(rest) ?? [],
                DryRun = parsed.GetValue(dryRun),
                Boards = BoardCatalog.Load(parsed.State()),
                Choose = Chooser,
            };
            var session = await DebugSession.PlanAsync(request, cancellation);
            Announce(parsed, request.DryRun, session.Server, session.Gdb);
            return request.DryRun ? 0 : await session.RunAsync(parsed.Logger(), cancellation);
        });
        return command;
    }

    public static Command Console()
    {
        var target = new Argument<string?>("RELEASE|ELF")
        {
            Description = "What the board runs: a build --with rpc.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var device = new DeviceOptions();
        var trace = Text("--trace", "FILE", "Save the device's trace as JSON, instead of opening the console.");
        var pigweed = Text("--pigweed", "DIR", "For --trace: Pigweed's folder, or the Matter SDK's. Default: PW_ROOT.");
        var dryRun = Flag("--dry-run", "Print the command, and open no port.");
        var command = new Command("console", "Open the Matter SDK's RPC console on a board.")
        {
            target,
            trace,
            pigweed,
            dryRun,
        };
        device.All.ToList().ForEach(command.Add);
        HandOver(command, async (parsed, cancellation) =>
        {
            var console = await RpcConsole.FindAsync(
                parsed.GetValue(target),
                device.ToPort(parsed),
                BoardCatalog.Load(parsed.State()),
                null,
                cancellation
            );
            var (file, root) = (parsed.GetValue(trace), parsed.GetValue(pigweed));
            if (file is null || parsed.GetValue(dryRun))
            {
                Announce(
                    parsed,
                    parsed.GetValue(dryRun),
                    file is null ? console.Console : console.TraceCommand(file, root)
                );
                return parsed.GetValue(dryRun) ? 0 : await console.OpenAsync();
            }

            await console.TraceAsync(file, root, cancellation);
            if (parsed.WantsJson())
            {
                Terminal.Document(new JsonObject { ["trace"] = file });
            }
            else
            {
                Terminal.Line($"Saved the trace in {file}. Perfetto and chrome://tracing open it.");
            }

            return 0;
        });
        return command;
    }

    private static void Announce(ParseResult parsed, bool dryRun, params ToolCommand[] commands)
    {
        if (parsed.WantsJson())
        {
            Terminal.Document(
                new JsonObject
                {
                    ["dryRun"] = dryRun,
                    ["commands"] = new JsonArray([.. commands.Select(FlashOutput.ToJson)]),
                }
            );
            return;
        }

        Action<string> print = dryRun ? Terminal.Line : Terminal.Note;
        Array.ForEach(commands, command => print($"$ {command}"));
    }

    // The parser ends an asynchronous action some seconds after Ctrl-C, which here is an ordinary key of the program.
    private static void HandOver(Command command, Func<ParseResult, CancellationToken, Task<int>> action) =>
        command.SetAction(parsed =>
        {
            using var stop = new CancellationTokenSource();
            void Stop(PosixSignalContext signal)
            {
                signal.Cancel = true;
                stop.Cancel();
            }

            using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
            using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
            return action(parsed, stop.Token).GetAwaiter().GetResult() == 0 ? 0 : ErrorReport.Failed;
        });
}
