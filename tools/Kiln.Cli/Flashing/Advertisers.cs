using System.Collections.Concurrent;
using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Bluetooth;
using Kiln.Cli.Shell;
using Kiln.Flashing;
using Microsoft.Extensions.Logging;

namespace Kiln.Cli.Flashing;

/// <summary>What <c>kiln probes</c> hears over Bluetooth, the loudest first.</summary>
internal sealed class Advertisers(List<Advertisement> heard)
{
    // A slow device advertises every 1.2 s.
    private static readonly TimeSpan Duration = TimeSpan.FromSeconds(3);

    private static readonly Guid Matter = Gatt.Uuid(0xFFF6);

    /// <returns>Null without Bluetooth, unless the command line names an adapter.</returns>
    public static async Task<Advertisers?> ListenAsync(
        AdapterOption option,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        var heard = new ConcurrentDictionary<string, Advertisement>();
        try
        {
            await using var adapter = await option.OpenAsync(parsed, cancellation);
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            stop.CancelAfter(Duration);
            await adapter.ScanAsync(one => heard[one.Address] = one, stop.Token);
        }
        catch (BluetoothException error) when (parsed.GetValue(option) is null)
        {
            var level = error is BluetoothUnavailableException ? LogLevel.Debug : LogLevel.Warning;
            parsed.Logger().Log(level, "{Reason}", error.Message);
            return null;
        }

        cancellation.ThrowIfCancellationRequested();
        return new([
            .. heard.Values.OrderByDescending(one => one.Rssi).ThenBy(one => one.Address, StringComparer.Ordinal),
        ]);
    }

    public JsonArray ToJson() => Json.ArrayOf(heard, one => new JsonObject
    {
        ["address"] = one.Address,
        ["name"] = one.Name,
        ["rssi"] = one.Rssi,
        ["advertises"] = Json.Texts(Protocols(one)),
    });

    public void Print()
    {
        // Phones and beacons fill the air with addresses that mean nothing to anyone.
        var shown = heard.FindAll(one => one.Name is not null || Protocols(one).Any());
        Terminal.Line();
        if (shown.Count == 0)
        {
            Terminal.Line("Nothing with a name, Matter or SMP advertises over Bluetooth.");
            return;
        }

        Terminal.Table([
            ["Bluetooth address", "name", "signal", "advertises"],
            .. shown.Select(one =>
                new[]
                {
                    one.Address,
                    one.Name ?? "",
                    one.Rssi is { } rssi ? $"{rssi} dBm" : "",
                    string.Join(", ", Protocols(one)),
                }
            ),
        ]);
    }

    private static IEnumerable<string> Protocols(Advertisement one)
    {
        if (one.ServiceData.ContainsKey(Matter))
        {
            yield return "matter";
        }

        if (one.Services.Contains(SmpGattLink.Characteristic.Service))
        {
            yield return "smp";
        }
    }
}
