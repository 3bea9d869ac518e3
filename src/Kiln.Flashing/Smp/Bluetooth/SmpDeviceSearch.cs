using System.Collections.Concurrent;
using Kiln.Bluetooth;

namespace Kiln.Flashing;

/// <summary>Finds the device that <c>ble://NAME_OR_ADDRESS</c> means, and later the same one again.</summary>
internal sealed class SmpDeviceSearch(IBluetoothAdapter adapter, string wanted, SmpTiming timing)
{
    public const string ButtonHint =
        "A commissioned Matter sample of the nRF Connect SDK advertises only after a short press of its first button.";

    private const int MaxNamesListed = 10;

    private readonly HashSet<string> _namesakes = [];
    private Advertisement? _device;

    /// <summary>Whether the device has been told to restart, after which a random address is another.</summary>
    public bool WasReset { get; set; }

    private bool IsWantedByName => wanted.Equals(_device?.Name, StringComparison.OrdinalIgnoreCase);

    /// <returns>The device's address.</returns>
    public async Task<string> FindAsync(CancellationToken cancellation)
    {
        // A link that bluetoothctl or a killed run has left open keeps the device from advertising.
        var heard = await ListenAsync(adapter.Connected, IsWanted, _ => false, cancellation);
        var matches = heard.FindAll(IsWanted);
        if (matches.Count > 1)
        {
            throw new SmpException(
                $"{matches.Count} Bluetooth devices are called {wanted}: {string.Join(", ", matches.Select(Describe))}. "
                    + "Choose one with --port ble://ADDRESS."
            );
        }

        if (matches.Count == 0)
        {
            var names = heard.Select(one => one.Name).OfType<string>().Distinct().Take(MaxNamesListed).ToList();
            throw new SmpException(
                $"No Bluetooth device {wanted} advertised within {timing.Search.TotalSeconds:0.#} s. "
                    + (names.Count > 0 ? $"Kiln heard {string.Join(", ", names)}. " : "")
                    + $"Check that it is in range and not connected to a phone. {ButtonHint}"
            );
        }

        _device = matches[0];
        _namesakes.UnionWith(heard.Where(IsStranger).Select(one => one.Address));
        return _device.Address;
    }

    /// <returns>The address that the device has now, or null if it is not heard or cannot be told from others.</returns>
    public async Task<string?> FindAgainAsync(CancellationToken cancellation)
    {
        var mayMove = WasReset || IsWantedByName;
        var heard = await ListenAsync([], one => mayMove && IsStranger(one), IsSame, cancellation);
        if (heard.Exists(IsSame))
        {
            return _device!.Address;
        }

        // Unless every other device of that name is where it was, the new address could be one of theirs.
        var othersStayed = _namesakes.IsSubsetOf(heard.Select(one => one.Address));
        if (mayMove && othersStayed && heard.FindAll(IsStranger) is [var moved])
        {
            _device = moved;
            return moved.Address;
        }

        return null;
    }

    private static string Describe(Advertisement one) =>
        one.Rssi is { } rssi ? $"{one.Address} ({rssi} dBm)" : one.Address;

    private bool IsWanted(Advertisement one) =>
        wanted.Equals(one.Name, StringComparison.OrdinalIgnoreCase)
        || wanted.Replace('-', ':').Equals(one.Address, StringComparison.OrdinalIgnoreCase);

    private bool IsSame(Advertisement one) => one.Address == _device!.Address;

    // Has the device's name, at an address that is not known yet.
    private bool IsStranger(Advertisement one) =>
        one.Name is not null && one.Name == _device!.Name && !IsSame(one) && !_namesakes.Contains(one.Address);

    /// <param name="isLikely">After the first of these, listens only long enough for others like it to be heard.</param>
    /// <param name="isCertain">Ends the scan at once.</param>
    private async Task<List<Advertisement>> ListenAsync(
        IEnumerable<Advertisement> known,
        Predicate<Advertisement> isLikely,
        Predicate<Advertisement> isCertain,
        CancellationToken cancellation
    )
    {
        var heard = new ConcurrentDictionary<string, Advertisement>();
        using var limit = new CancellationTokenSource(timing.Search, timing.Time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, cancellation);
        var settling = false;
        void Hear(Advertisement one)
        {
            heard[one.Address] = one;
            if (isCertain(one))
            {
                stop.Cancel();
            }
            else if (!settling && isLikely(one))
            {
                settling = true;
                limit.CancelAfter(timing.Namesakes);
            }
        }

        known.ToList().ForEach(Hear);
        await adapter.ScanAsync(Hear, stop.Token);
        cancellation.ThrowIfCancellationRequested();
        return [.. heard.Values.OrderBy(one => one.Address, StringComparer.Ordinal)];
    }
}
