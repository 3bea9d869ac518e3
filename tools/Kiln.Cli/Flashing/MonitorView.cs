using System.CommandLine;
using System.Globalization;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

/// <summary>Prints what a monitor reports, and passes it the lines of stdin.</summary>
internal sealed class MonitorView(ParseResult parsed, string? logFile, CancellationToken cancellation)
    : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
    private readonly TaskCompletionSource _connected = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly bool _showsPrompts = TerminalState.CanDraw && !Console.IsOutputRedirected;
    private bool _promptShown;

    public Task Completion { get; private set; } = Task.CompletedTask;

    /// <summary>Returns once the port is open.</summary>
    public async Task StartAsync(PortRequest port, bool waitForPort)
    {
        var monitor = await SerialMonitor.FindAsync(port, null, _stop.Token);
        if (waitForPort)
        {
            Terminal.Note(
                "Waiting for the console's port. If it comes back under another name, give that to --monitor-port."
            );
        }

        Completion = monitor.RunAsync(new InlineProgress<MonitorEvent>(Show), logFile, waitForPort, _stop.Token);
        await await Task.WhenAny(_connected.Task, Completion);

        // Nothing can cancel a read of stdin, so its thread must not keep Kiln alive.
        var stop = _stop.Token;
        new Thread(() => PassInput(monitor, stop)) { IsBackground = true }.Start();
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Completion.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private static void PassInput(SerialMonitor monitor, CancellationToken stop)
    {
        while (Console.ReadLine() is { } line && !stop.IsCancellationRequested)
        {
            if (!monitor.SendAsync(line, CancellationToken.None).GetAwaiter().GetResult())
            {
                Terminal.Warn("The device is away, so that line was not sent.");
            }
        }
    }

    private void Show(MonitorEvent happened)
    {
        if (parsed.WantsJson())
        {
            var name = happened.Kind.ToString();
            Terminal.Event(
                char.ToLowerInvariant(name[0]) + name[1..],
                new() { ["time"] = happened.Time.ToString("O", CultureInfo.InvariantCulture), ["text"] = happened.Text }
            );
        }
        else
        {
            Print(happened);
        }

        if (happened.Kind == MonitorEventKind.Connected)
        {
            _connected.TrySetResult();
        }
    }

    private void Print(MonitorEvent happened)
    {
        Console.Error.Write(_promptShown ? "\r\e[K" : "");
        _promptShown = happened.Kind == MonitorEventKind.Prompt && _showsPrompts;
        switch (happened.Kind)
        {
            case MonitorEventKind.Connected:
                Terminal.Note($"Connected to {happened.Text}. Ctrl-C ends the monitor.");
                break;
            case MonitorEventKind.Disconnected:
                Terminal.Note($"{happened.Text} has gone away. Waiting for it to come back.");
                break;
            case MonitorEventKind.Line:
                Terminal.Line(
                    $"{happened.Time.ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture)} {happened.Text}"
                );
                break;
            case MonitorEventKind.PairingCode:
                QrDrawing.Lines(happened.Text).ToList().ForEach(Terminal.Line);
                break;
            case MonitorEventKind.Prompt when _showsPrompts:
                Console.Error.Write(TerminalText.Escape(happened.Text));
                break;
        }
    }
}
