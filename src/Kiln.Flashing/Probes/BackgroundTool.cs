using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>A server that runs beside other tools, until it is disposed.</summary>
internal sealed class BackgroundTool : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ToolCommand _command;
    private readonly Task<ToolResult> _running;

    /// <param name="command">Its time-out is for getting ready.</param>
    /// <param name="readyText">What it prints once it is.</param>
    public BackgroundTool(ToolRunner tools, ToolCommand command, string readyText, Action<string> onLine)
    {
        _command = command;
        _running = tools.RunAsync(
            command with
            {
                Timeout = null,
            },
            line =>
            {
                onLine(line);
                if (line.Contains(readyText, StringComparison.OrdinalIgnoreCase))
                {
                    _ready.TrySetResult();
                }
            },
            _stop.Token
        );
    }

    /// <summary>Returns null once it is ready, or its result if it ends first.</summary>
    public async Task<ToolResult?> WaitUntilReadyAsync(CancellationToken cancellation)
    {
        try
        {
            await Task.WhenAny(_ready.Task, _running)
                .WaitAsync(_command.Timeout ?? Timeout.InfiniteTimeSpan, cancellation);
            return _running.IsCompleted ? await _running : null;
        }
        catch (TimeoutException)
        {
            throw new ToolTimeoutException(_command);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await ((Task)_running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }
}
