using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Runs one board's calls, and turns their failures into errors that say what the board is left with.</summary>
internal sealed class ToolSession(ProbeTool tool, FlashRun run) : IAsyncDisposable
{
    private const int LinesShown = 15;

    private readonly List<BackgroundTool> _servers = [];

    private ToolRunner Tools => tool.Target.Request.Tools;

    /// <summary>Returns null for a server that is running, and for a failure that the call survives.</summary>
    public async Task<ToolResult?> CallAsync(ToolCall call)
    {
        foreach (var (name, content) in call.Files)
        {
            AtomicFile.Write(Path.Join(tool.Target.Scratch, name), content());
        }

        run.Cancellation.ThrowIfCancellationRequested();
        run.State = call.State ?? run.State;
        run.Report(call.Description);
        var result = await RunAsync(call);
        if (result is { ExitCode: not 0 } && tool.Respell(result) is { } older)
        {
            result = await RunAsync(call with { Command = older });
        }

        // Ctrl-C reaches the tool too, and what it then reports is no fault of the board.
        run.Cancellation.ThrowIfCancellationRequested();
        if (result is null)
        {
            return null;
        }

        var fault = tool.Diagnose(new(result));
        if (fault == ToolFault.None && call.ReadyText is null)
        {
            call.Then?.Invoke(result, run);
            return result;
        }

        var advice = $"{tool.Advice(fault)} {(fault == ToolFault.Outdated ? call.Command.InstallHint : "")}".Trim();
        return call.Survives?.Invoke(fault, run) == true
            ? null
            : throw new ToolFailedException(
                result.Command,
                result.ExitCode,
                [.. result.Lines.TakeLast(LinesShown)],
                $"{advice} {run.Aftermath}".TrimStart()
            );
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var server in _servers)
        {
            await server.DisposeAsync();
        }
    }

    private async Task<ToolResult?> RunAsync(ToolCall call)
    {
        run.Detail($"$ {call.Command}");
        try
        {
            if (call.ReadyText is null)
            {
                return await Tools.RunAsync(call.Command, run.Detail, run.Cancellation);
            }

            _servers.Add(new(Tools, call.Command, call.ReadyText, run.Detail));
            return await _servers[^1].WaitUntilReadyAsync(run.Cancellation);
        }
        catch (ToolTimeoutException error)
        {
            throw new ProbeException($"{error.Message} Plug the probe in again. {run.Aftermath}", error.Details);
        }
    }
}
