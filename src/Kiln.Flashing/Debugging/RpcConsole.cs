using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>The Matter SDK's RPC console and Pigweed's trace tool, for a board that runs a build with RPC.</summary>
public sealed class RpcConsole
{
    private const string TraceScript = "pw_trace_tokenized/py/pw_trace_tokenized/get_trace.py";
    private const string TraceService = "pw_trace_tokenized/pw_trace_protos/trace_rpc.proto";
    private const string Activate = "Activate the Matter SDK's environment (source scripts/activate.sh)";

    private readonly string? _elf;
    private readonly string[] _connection;
    private readonly ToolRunner _tools;

    private RpcConsole(string? elf, string[] connection, ToolRunner tools) =>
        (_elf, _connection, _tools) = (elf, connection, tools);

    /// <summary>The command that <see cref="OpenAsync"/> runs.</summary>
    public ToolCommand Console =>
        new("chip-console", _connection)
        {
            InstallHint = $"{Activate}, and install the wheels of its examples/common/pigweed/rpc_console.",
        };

    /// <summary>Finds the port, and does not open it.</summary>
    /// <param name="target">The release or ELF file that the board runs. Only a trace cannot do without it.</param>
    public static async Task<RpcConsole> FindAsync(
        string? target,
        PortRequest port,
        BoardCatalog? boards = null,
        ToolRunner? tools = null,
        CancellationToken cancellation = default
    )
    {
        var (elf, release) = target is null ? (null, null) : ((string?, Release?))DebugSession.FindElf(target);
        if (release is not null && !release.Features.Contains("rpc"))
        {
            throw new InputException(
                $"{target} was built without RPC, so its firmware would not answer. Build it --with rpc."
            );
        }

        var board = release is null
            ? port.Board
            : Firmware.BoardOf(release, port.Board?.Name, boards ?? BoardCatalog.Bundled);
        var name = await (port with { Board = board }).FindAsync(cancellation);
        return new(elf, ["--device", name, "--baudrate", $"{port.BaudRate}"], tools ?? new());
    }

    /// <summary>Hands the console the terminal, and returns its exit code.</summary>
    public Task<int> OpenAsync() => Foreground.RunAsync(_tools, Console);

    /// <summary>The command that saves a trace in <paramref name="file"/>.</summary>
    /// <param name="pigweed">Pigweed's folder, or a Matter SDK that holds it. Default: <c>PW_ROOT</c>.</param>
    public ToolCommand TraceCommand(string file, string? pigweed = null)
    {
        var elf = _elf
            ?? throw new InputException(
                "A trace is decoded with the firmware's ELF file. Name the release that the board runs."
            );
        var given = pigweed ?? Environment.GetEnvironmentVariable("PW_ROOT");
        var root = (
            string.IsNullOrEmpty(given) ? [] : (string[])[given, Path.Join(given, "third_party/pigweed/repo")]
        ).FirstOrDefault(folder => File.Exists(Path.Join(folder, TraceScript)))
            ?? throw new InputException(
                $"{(string.IsNullOrEmpty(given) ? "Kiln does not know where Pigweed is" : $"{given} has no {TraceScript}")}. {Activate}, or pass --pigweed DIR."
            );
        return new(
            OperatingSystem.IsWindows() ? "python" : "python3",
            [
                Path.Join(root, TraceScript),
                .. _connection,
                "--trace_output",
                file,
                "--trace_token_database",
                elf,
                Path.Join(root, TraceService),
            ]
        )
        {
            Timeout = TimeSpan.FromMinutes(10),
            InstallHint = $"{Activate}.",
        };
    }

    /// <summary>
    /// Saves the device's trace in the JSON of Chrome's trace viewer. A failure leaves the file as it was.
    /// </summary>
    public async Task TraceAsync(string file, string? pigweed = null, CancellationToken cancellation = default)
    {
        var scratch = Directory.CreateTempSubdirectory("kiln-trace-");
        try
        {
            var collected = Path.Join(scratch.FullName, "trace.json");
            var result = await _tools.RunAsync(TraceCommand(collected, pigweed), null, cancellation);
            if (result.ExitCode != 0 || !File.Exists(collected))
            {
                var advice = new ToolOutput(result).Says("ModuleNotFoundError")
                    ? $"{Activate}."
                    : "It saved no trace. Check the port, and that the firmware has tracing.";
                throw new ToolFailedException(result.Command, result.ExitCode, [.. result.Lines.TakeLast(15)], advice);
            }

            AtomicFile.Write(file, InputFile.ReadBytes(collected));
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
