using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>BlueZ gives a client one discovery, which all of an adapter's scans share.</summary>
internal sealed class BlueZScanner(BlueZAdapter adapter)
{
    private readonly Lock _lock = new();
    private Task _started = Task.CompletedTask;
    private Task _stopped = Task.CompletedTask;
    private int _scans;

    public async Task ScanAsync(Action<Advertisement> heard, CancellationToken stop)
    {
        var news = new ScanNews(heard);
        bool Hear(BlueZObject device)
        {
            if (device is { Interface: BlueZObject.Device, IsHeard: true } && device.Parent == adapter.Path)
            {
                lock (news)
                {
                    if (!stop.IsCancellationRequested)
                    {
                        news.Hear(device.ToAdvertisement());
                    }
                }
            }

            return false;
        }

        using var watch = new BlueZWatch(adapter, change => Hear(change.Object));
        try
        {
            await JoinAsync().WaitAsync(stop);

            // What another scan has heard is not signalled again.
            lock (news)
            {
                adapter.Devices.ToList().ForEach(device => Hear(device));
            }

            await watch.Ended.WaitAsync(stop);
            throw adapter.Problem ?? BluetoothUnavailableException.PoweredOff(adapter.Name);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested) { }
        catch (DBusErrorReplyException error)
        {
            adapter.ThrowIfUnavailable();

            // While an adapter powers off, this reply comes before the signal that says so.
            if (error.ErrorName == "org.bluez.Error.NotReady")
            {
                throw BluetoothUnavailableException.PoweredOff(adapter.Name);
            }

            throw new BluetoothException(
                $"The Bluetooth adapter {adapter.Name} cannot scan: {error.ErrorMessage}. Check that it has Bluetooth "
                    + "LE, and turn it off and on with `bluetoothctl power`.",
                error
            );
        }
        finally
        {
            await adapter.BrieflyAsync(LeaveAsync());
        }
    }

    private Task JoinAsync()
    {
        lock (_lock)
        {
            if (_scans++ == 0)
            {
                _started = StartAsync(_stopped);
            }

            return _started;
        }
    }

    private Task LeaveAsync()
    {
        lock (_lock)
        {
            if (--_scans > 0)
            {
                return Task.CompletedTask;
            }

            return _stopped = StopAsync(_started);
        }
    }

    private async Task StartAsync(Task earlier)
    {
        await earlier;

        // No filter by UUID: it would hide a device that sends only service data, or only its name.
        var filter = new Dictionary<string, VariantValue> { ["Transport"] = "le" };
        await adapter.Bus.CallAsync(
            new(adapter.Path, BlueZObject.Adapter, "SetDiscoveryFilter", "a{sv}", (ref writer) =>
                writer.WriteDictionary(filter)
            )
        );
        await adapter.Bus.CallAsync(new(adapter.Path, BlueZObject.Adapter, "StartDiscovery"));
    }

    private async Task StopAsync(Task start)
    {
        await start.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await adapter.Bus.TryAsync(new(adapter.Path, BlueZObject.Adapter, "StopDiscovery"));
    }
}
