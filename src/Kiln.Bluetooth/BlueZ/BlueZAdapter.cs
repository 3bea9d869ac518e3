using System.Collections.Concurrent;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Bluetooth;

/// <summary>An adapter of Linux's Bluetooth daemon.</summary>
internal sealed class BlueZAdapter : IBluetoothAdapter
{
    private readonly BlueZScanner _scanner;
    private readonly ConcurrentDictionary<string, BlueZLink> _links = [];

    private BlueZAdapter(BlueZBus bus, BlueZObject adapter, TimeProvider time, ILogger logger)
    {
        (Bus, Path, Name, Time, Logger) = (bus, adapter.Path, adapter.Name, time, logger);
        _scanner = new(this);
    }

    public string Name { get; }

    public IReadOnlyList<Advertisement> Connected =>
        [.. Devices.Where(device => device.Is("Connected")).Select(device => device.ToAdvertisement())];

    public BlueZBus Bus { get; }

    public string Path { get; }

    public TimeProvider Time { get; }

    public ILogger Logger { get; }

    public IEnumerable<BlueZObject> Devices => Bus.Tree.Under(Path, BlueZObject.Device);

    /// <summary>Why the adapter cannot be used now, or null.</summary>
    public BluetoothUnavailableException? Problem =>
        Bus.Tree.Find(Path, BlueZObject.Adapter) switch
        {
            _ when Bus.IsGone => BluetoothUnavailableException.NoDaemon(),
            null => BluetoothUnavailableException.Removed(Name),
            var adapter when adapter.Is("Powered") => null,
            var adapter when adapter.Text("PowerState") == "off-blocked" => BluetoothUnavailableException.Blocked(Name),
            _ => BluetoothUnavailableException.PoweredOff(Name),
        };

    public static async Task<BlueZAdapter> OpenAsync(
        string busAddress,
        string? name,
        TimeProvider time,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        var bus = await BlueZBus.ConnectAsync(busAddress, time, logger, cancellation);
        try
        {
            var adapter = new BlueZAdapter(bus, Choose(bus.Tree, name), time, logger);
            adapter.ThrowIfUnavailable();
            return adapter;
        }
        catch
        {
            bus.Dispose();
            throw;
        }
    }

    public Task ScanAsync(Action<Advertisement> heard, CancellationToken stop) => _scanner.ScanAsync(heard, stop);

    public async Task<IBluetoothLink> ConnectAsync(string address, CancellationToken cancellation)
    {
        address = address.ToUpperInvariant();
        var earlier = _links.GetValueOrDefault(address)?.HangingUp ?? Task.CompletedTask;
        return _links[address] = await new BlueZConnector(this, address).ConnectAsync(earlier, cancellation);
    }

    public void ThrowIfUnavailable()
    {
        if (Problem is { } problem)
        {
            throw problem;
        }
    }

    /// <summary>Waits for a clean-up, but not for long: a daemon that hangs must not hold up the end of a command.</summary>
    public async Task BrieflyAsync(Task cleanUp) =>
        await cleanUp.WaitAsync(TimeSpan.FromSeconds(5), Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    public async ValueTask DisposeAsync()
    {
        // BlueZ ends a scan when its client goes, but keeps a link.
        foreach (var link in _links.Values)
        {
            await link.DisposeAsync();
        }

        Bus.Dispose();
    }

    private static BlueZObject Choose(BlueZTree tree, string? name)
    {
        var adapters = tree.All(BlueZObject.Adapter)
            .OrderBy(adapter => adapter.Name.Length)
            .ThenBy(adapter => adapter.Name, StringComparer.Ordinal)
            .ToList();
        if (name is null)
        {
            return adapters.Find(adapter => adapter.Is("Powered"))
                ?? adapters.FirstOrDefault()
                ?? throw BluetoothUnavailableException.NoAdapter();
        }

        var wanted = new HashSet<string>([name, $"hci{name}"], StringComparer.OrdinalIgnoreCase);
        var known = string.Join(", ", adapters.Select(adapter => $"{adapter.Name} ({adapter.Address})"));
        return adapters.Find(adapter => wanted.Contains(adapter.Name) || wanted.Contains(adapter.Address))
            ?? throw new BluetoothException(
                $"There is no Bluetooth adapter '{TerminalText.Escape(name)}'. This computer has "
                    + $"{(adapters.Count == 0 ? "none" : known)}. Check --adapter and {BluetoothAdapters.Variable}."
            );
    }
}
