using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Ota;

namespace Kiln.Cli.Dashboard;

/// <summary>What the dashboard shows: this provider's own counts, and what every process has recorded.</summary>
internal sealed class StatusSource(Ledger ledger, ImageLibrary images)
{
    private static readonly (string Series, string Help)[] Counters =
    [
        ("kiln_queries_total{reply=\"offered\"}", "Queries for an image, by their reply."),
        ("kiln_queries_total{reply=\"no_update\"}", ""),
        ("kiln_queries_total{reply=\"busy\"}", ""),
        ("kiln_queries_total{reply=\"refused\"}", ""),
        ("kiln_transfers_total{result=\"completed\"}", "Transfers that have ended."),
        ("kiln_transfers_total{result=\"failed\"}", ""),
        ("kiln_updates_applied_total", "Notices from devices that they run a new version."),
        ("kiln_transferred_bytes_total", "Bytes sent in the transfers that have ended."),
    ];

    private readonly DeviceLog _log = new(ledger);
    private readonly long[] _counts = new long[Counters.Length];
    private readonly ConcurrentDictionary<PeerId, bool> _downloading = [];
    private volatile PairingCode? _code;

    public void Note(NodeEvent happened)
    {
        const int Bytes = 7;
        _code = happened switch
        {
            NodeReady { Pairable: true } ready => ready.Code,
            PairingOpened opened => opened.Code,
            PairingClosed => null,
            _ => _code,
        };
        var (counter, device, bytes) = happened switch
        {
            UpdateOffered => (0, null, 0),
            NoUpdate => (1, null, 0),
            DeviceQueued => (2, null, 0),
            CommandRefused => (3, null, 0),
            TransferCompleted done => (4, done.Device, done.Image.File.Bytes.Length),
            TransferFailed failed => (5, failed.Device, failed.Bytes),
            UpdateApplied => (6, null, 0),
            _ => ((int?)null, (PeerId?)null, 0L),
        };
        _ = happened is TransferProgressed going
            ? _downloading.TryAdd(going.Device, true)
            : device is { } ended && _downloading.TryRemove(ended, out _);
        if (counter is { } index)
        {
            Interlocked.Increment(ref _counts[index]);
            Interlocked.Add(ref _counts[Bytes], bytes);
        }
    }

    public JsonObject Describe() =>
        new()
        {
            ["pairing"] = _code is { } code
                ? ProviderJson
                    .Pairing(code)
                    .With(
                        "modules",
                        Json.Texts(
                            QrDrawing
                                .Modules(code.QrCode)
                                .Select(row => string.Concat(row.Select(dark => dark ? '1' : '0')))
                        )
                    )
                : null,
            ["devices"] = Json.ArrayOf(_log.Devices, DeviceRows.ToJson),
            ["images"] = Json.ArrayOf(images.Current.All, ProviderJson.Image),
            ["skipped"] = Json.ArrayOf(images.Skipped, skipped => new JsonObject
            {
                ["path"] = skipped.Path,
                ["reason"] = skipped.Reason,
            }),
            ["rollout"] = new RolloutBook(ledger).Latest is { } rollout ? ProviderJson.Rollout(rollout) : null,
        };

    public JsonObject Timeline(PeerId device) =>
        ProviderJson.Peer(device).With("timeline", DeviceRows.ToJson(_log.Timeline(device)));

    public JsonObject Steer(RolloutState state) => ProviderJson.Rollout(new RolloutBook(ledger).Set(state));

    public JsonObject Withdraw(string sha256, bool withdrawn)
    {
        var image = images.Current.All.FirstOrDefault(served => served.Sha256 == sha256)
            ?? throw new InputException("No image that is served has this hash.");
        var reason = withdrawn ? "on the dashboard" : null;
        new ImageCatalog(ledger).Withdraw(image, reason);
        return ProviderJson.Image(image with { Withdrawal = reason });
    }

    /// <summary>In Prometheus's text format.</summary>
    public string Metrics()
    {
        static string Head(string name, string type, string help) =>
            help.Length == 0 ? "" : $"# HELP {name} {help}\n# TYPE {name} {type}\n";
        return string.Concat(
                Counters.Select(
                    (counter, index) =>
                        $"{Head(counter.Series.Split('{')[0], "counter", counter.Help)}{counter.Series} {Interlocked.Read(ref _counts[index])}\n"
                )
            )
            + $"{Head("kiln_transfers_active", "gauge", "Transfers that are running.")}kiln_transfers_active {_downloading.Count}\n"
            + $"{Head("kiln_images", "gauge", "Images that are offered.")}kiln_images {images.Current.All.Count(image => image.Withdrawal is null)}\n"
            + Head("kiln_devices", "gauge", "Devices, by their latest stage.")
            + string.Concat(
                _log.Devices.CountBy(device => device.Stage)
                    .Select(stage => $"kiln_devices{{stage=\"{stage.Key}\"}} {stage.Value}\n")
            );
    }
}
