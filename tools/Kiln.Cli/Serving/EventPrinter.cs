using Kiln.Cli.Shell;
using Kiln.Matter;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>Prints a provider's events: as JSON lines, as a log, or in a terminal as a log above a live table of devices.</summary>
internal sealed class EventPrinter : IProgress<NodeEvent>, IDisposable
{
    private const int MaxRemembered = 4096;

    // A device that asks in a loop, or a slow download, must not fill a journal.
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromSeconds(10);

    private readonly Dictionary<object, long> _lastPrinted = [];
    private readonly ImageLibrary _images;
    private readonly bool _json;
    private readonly LiveTable? _table;

    public EventPrinter(bool json, ImageLibrary images, DeviceLog log)
    {
        (_json, _images) = (json, images);
        var since = DateTimeOffset.UtcNow;
        _table =
            json || !TerminalState.CanDrawOnOutput
                ? null
                : new LiveTable(() => DeviceRows.Of(log.Devices.Where(device => device.Changed >= since)));
    }

    public string? DashboardUrl { get; init; }

    public void Report(NodeEvent value)
    {
        if (_json)
        {
            if (ProviderJson.Of(value, _images.Current) is var (name, fields))
            {
                Terminal.Event(name, value is NodeReady ? fields.With("dashboard", DashboardUrl) : fields);
            }
        }
        else if (!IsRepeat(value) && (_table is null || value is not TransferProgressed))
        {
            List<string> lines = [.. ProviderText.Describe(value, _images.Current)];
            lines.AddRange(value is NodeReady && DashboardUrl is not null ? [$"Dashboard: {DashboardUrl}"] : []);
            (_table is null ? all => all.ForEach(Terminal.Line) : (Action<List<string>>)_table.PrintAbove)(lines);
        }
    }

    public void Dispose() => _table?.Dispose();

    private bool IsRepeat(NodeEvent happened)
    {
        object? key = happened switch
        {
            TransferProgressed going => going.Device,
            NoUpdate none => none.Query,
            CommandRefused => happened,
            _ => null,
        };
        lock (_lastPrinted)
        {
            if (
                key is null
                || (
                    _lastPrinted.TryGetValue(key, out var last)
                    && TimeProvider.System.GetElapsedTime(last) < RepeatInterval
                )
            )
            {
                return key is not null;
            }

            if (_lastPrinted.Count == MaxRemembered)
            {
                _lastPrinted.Clear();
            }

            _lastPrinted[key] = TimeProvider.System.GetTimestamp();
            return false;
        }
    }
}
