using System.Globalization;
using System.Text;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Follows a device's console across its resets.</summary>
public sealed class SerialMonitor
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly PortRequest _request;
    private readonly TimeProvider _time;
    private readonly string _first;
    private readonly (string? Serial, int Index) _identity;
    private volatile SerialLine? _line;

    private SerialMonitor(PortRequest request, TimeProvider time, string port, (string?, int) identity) =>
        (_request, _time, _first, _identity) = (request, time, port, identity);

    /// <summary>Finds the port, and does not open it yet.</summary>
    public static async Task<SerialMonitor> FindAsync(
        PortRequest port,
        TimeProvider? time = null,
        CancellationToken cancellation = default
    )
    {
        var name = await port.FindAsync(cancellation);
        if (SmpAddress.IsNetwork(name))
        {
            throw new InputException($"{name} is no serial port, so it has no console to show.");
        }

        var device = (await port.Devices.ListAsync(cancellation)).FirstOrDefault(device =>
            device.Kind != DeviceKind.Dongle && device.Ports.Contains(name)
        );
        return new(
            port,
            time ?? TimeProvider.System,
            name,
            (device?.SerialNumber, device?.Ports.ToList().IndexOf(name) ?? 0)
        );
    }

    /// <summary>Reports until it is cancelled, and then returns.</summary>
    /// <param name="logFile">Every line is added to it with its date and time.</param>
    /// <param name="waitForPort">
    /// Whether a port that cannot be opened at first is expected to come, as after flashing.
    /// </param>
    public async Task RunAsync(
        IProgress<MonitorEvent> events,
        string? logFile = null,
        bool waitForPort = false,
        CancellationToken cancellation = default
    )
    {
        await using var log = OpenLog(logFile);
        void Report(MonitorEvent happened)
        {
            if (happened.Kind == MonitorEventKind.Line)
            {
                log?.WriteLine(
                    $"{happened.Time.ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture)} "
                        + $"{TerminalText.Escape(happened.Text)}"
                );
            }

            events.Report(happened);
        }

        try
        {
            var line = waitForPort ? await ReopenAsync(cancellation) : SerialLine.Open(_first, _request.BaudRate);
            while (true)
            {
                await using (line)
                {
                    await FollowAsync(line, Report, cancellation);
                }

                Report(new(MonitorEventKind.Disconnected, _time.GetLocalNow(), line.Name));
                line = await ReopenAsync(cancellation);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // That is how a monitor ends.
        }
    }

    /// <summary>Types a line into the device's shell. Returns false if the device is away.</summary>
    public async Task<bool> SendAsync(string text, CancellationToken cancellation = default)
    {
        try
        {
            if (_line is not { } line)
            {
                return false;
            }

            // Zephyr's shell takes 64 bytes at a time, and drops what comes before it has worked through them.
            foreach (var part in Encoding.UTF8.GetBytes(text + '\r').Chunk(32))
            {
                await line.WriteAsync(part, cancellation);
                await Task.Delay(line.TimeToSend(part.Length) + TimeSpan.FromMilliseconds(10), _time, cancellation);
            }

            return true;
        }
        catch (SerialPortException)
        {
            return false;
        }
    }

    private static StreamWriter? OpenLog(string? path)
    {
        try
        {
            return path is null
                ? null
                : new(new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read)) { AutoFlush = true };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new KilnException($"Cannot write the log '{path}': {error.Message}", error);
        }
    }

    // Returns when the port goes away.
    private async Task FollowAsync(SerialLine line, Action<MonitorEvent> report, CancellationToken cancellation)
    {
        var (lines, prompt, lastCode) = (new ConsoleLines(), "", (string?)null);
        _line = line;
        report(new(MonitorEventKind.Connected, _time.GetLocalNow(), line.Name));
        try
        {
            while (true)
            {
                var next = line.ReadAsync(cancellation);
                if (
                    lines.Unfinished != prompt
                    && await Task.WhenAny(next, Task.Delay(Pause, _time, CancellationToken.None)) != next
                )
                {
                    report(new(MonitorEventKind.Prompt, _time.GetLocalNow(), prompt = lines.Unfinished));
                }

                foreach (var finished in lines.Feed(await next, _time.GetLocalNow()))
                {
                    prompt = "";
                    report(finished);

                    // The firmware prints the code and then a link with the same code.
                    var code = ConsoleLines.PairingCodeIn(finished.Text);
                    if (
                        code is not null
                        && (code != lastCode || !finished.Text.Contains("http", StringComparison.Ordinal))
                    )
                    {
                        report(finished with { Kind = MonitorEventKind.PairingCode, Text = lastCode = code });
                    }
                }
            }
        }
        catch (SerialPortException)
        {
            // A port on the chip's own USB goes away with each reset.
        }
        finally
        {
            // The last words before a crash often lack their newline.
            _line = null;
            if (lines.Unfinished.Length > 0)
            {
                report(lines.Finish(_time.GetLocalNow()));
            }
        }
    }

    // A USB port can come back under another name, and its old name can go to another board.
    private async Task<SerialLine> ReopenAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(Pause, _time, cancellation);
            var ports = _identity.Serial is null
                ? [_first]
                : (await _request.Devices.ListAsync(cancellation))
                    .Where(device => device.SerialNumber == _identity.Serial && device.Kind != DeviceKind.Dongle)
                    .SelectMany(device => device.Ports.Skip(_identity.Index).Take(1))
                    .ToList();
            try
            {
                // Cheap adapters share one serial number.
                if ((ports is [var only] ? only : ports.Find(port => port == _first)) is { } port)
                {
                    return SerialLine.Open(port, _request.BaudRate);
                }
            }
            catch (SerialPortException)
            {
                // It is not there yet, or udev has not given it its group yet.
            }
        }
    }
}
