using System.Collections.Concurrent;
using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>A link through BlueZ. Values travel on the bus, since Matter's characteristics cannot be acquired.</summary>
internal sealed class BlueZLink : IBluetoothLink
{
    // The attribute protocol's own limit for a reply.
    private static readonly TimeSpan Reply = TimeSpan.FromSeconds(30);

    private readonly BlueZAdapter _adapter;
    private readonly string _path;
    private readonly BlueZWatch _watch;
    private readonly Dictionary<GattCharacteristic, string> _characteristics = [];
    private readonly ConcurrentDictionary<string, Action<byte[]>> _subscribers = [];
    private Task _lastCall = Task.CompletedTask;
    private int _disposed;

    public BlueZLink(BlueZAdapter adapter, string path, string address)
    {
        (_adapter, _path, Address) = (adapter, path, address);
        foreach (var service in adapter.Bus.Tree.Under(path, BlueZObject.Service))
        {
            foreach (var characteristic in adapter.Bus.Tree.Under(service.Path, BlueZObject.Characteristic))
            {
                _characteristics[new(service.Uuid, characteristic.Uuid)] = characteristic.Path;
                Mtu ??= characteristic.Find("MTU", VariantValueType.UInt16)?.GetUInt16();
            }
        }

        _watch = new(adapter, OnChange);
    }

    public string Address { get; }

    public int? Mtu { get; }

    public Task Disconnected => _watch.Ended;

    /// <summary>Completes when BlueZ has done what disposing asked of it, which takes it two seconds or more.</summary>
    public Task HangingUp { get; private set; } = Task.CompletedTask;

    public bool Has(GattCharacteristic characteristic) => _characteristics.ContainsKey(characteristic);

    public async Task WriteAsync(
        GattCharacteristic characteristic,
        ReadOnlyMemory<byte> value,
        bool withResponse,
        CancellationToken cancellation
    )
    {
        if (Mtu is { } mtu && value.Length > Gatt.Room(mtu))
        {
            throw BluetoothException.TooLong(Address, value.Length, mtu);
        }

        var options = new Dictionary<string, VariantValue> { ["type"] = withResponse ? "request" : "command" };
        void Arguments(ref MessageWriter writer)
        {
            writer.WriteArray(value.Span);
            writer.WriteDictionary(options);
        }

        await CallAsync(
            new(PathOf(characteristic), BlueZObject.Characteristic, "WriteValue", "aya{sv}", Arguments),
            "a write",
            cancellation
        );
    }

    public async Task SubscribeAsync(
        GattCharacteristic characteristic,
        Action<byte[]> received,
        CancellationToken cancellation
    )
    {
        // The first value can come before the reply.
        var path = PathOf(characteristic);
        _subscribers[path] = received;
        await CallAsync(new(path, BlueZObject.Characteristic, "StartNotify"), "a subscription", cancellation);
    }

    /// <summary>Lets go of a link that never came up.</summary>
    public void Abandon() => _watch.Dispose();

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
        {
            return;
        }

        _watch.Dispose();
        var bus = _adapter.Bus;
        foreach (var path in _subscribers.Keys)
        {
            _ = bus.TryAsync(new(path, BlueZObject.Characteristic, "StopNotify"));
        }

        // BlueZ never replies if the link drops by itself meanwhile.
        HangingUp = _adapter.BrieflyAsync(bus.TryAsync(HangUp()));
        await _adapter.BrieflyAsync(bus.FlushAsync());
    }

    // BlueZ keeps the services and the advertisement of a device that it has connected to, and new firmware changes
    // both. Removing the device would also remove a bond.
    private BlueZCall HangUp()
    {
        if (
            _adapter.Bus.Tree.Find(_path, BlueZObject.Device) is { } device
            && (device.Is("Paired") || device.Is("Trusted"))
        )
        {
            return new(_path, BlueZObject.Device, "Disconnect");
        }

        return new(_adapter.Path, BlueZObject.Adapter, "RemoveDevice", "o", (ref writer) =>
            writer.WriteObjectPath(_path)
        );
    }

    private bool OnChange(BlueZChange change)
    {
        if (
            change.Set.TryGetValue("Value", out var value)
            && _subscribers.TryGetValue(change.Object.Path, out var received)
        )
        {
            received(value.GetArray<byte>());
        }

        return change.Disconnects(_path);
    }

    private string PathOf(GattCharacteristic characteristic) =>
        _characteristics.GetValueOrDefault(characteristic) ?? throw BluetoothException.Lacks(Address, characteristic);

    private async Task CallAsync(BlueZCall call, string what, CancellationToken cancellation)
    {
        // BlueZ refuses a write while another is under way.
        var done = new TaskCompletionSource();
        var earlier = Interlocked.Exchange(ref _lastCall, done.Task);
        try
        {
            await CallInTurnAsync(call, earlier, done, cancellation).WaitAsync(Reply, _adapter.Time, cancellation);
        }
        catch (TimeoutException)
        {
            throw new BluetoothException(
                $"The Bluetooth device {Address} has not answered {what} for {Reply.TotalSeconds:0} s. Reset it, and "
                    + "try again."
            );
        }
        catch (DBusErrorReplyException error) when (error.ErrorMessage == "Not paired")
        {
            throw new BondingRequiredException(Address, error);
        }
        catch (DBusErrorReplyException error)
        {
            ThrowIfDisconnected();
            throw new BluetoothException(
                $"The Bluetooth device {Address} did not take {what}: {error.ErrorMessage}. Try again.",
                error
            );
        }
    }

    private async Task CallInTurnAsync(
        BlueZCall call,
        Task earlier,
        TaskCompletionSource done,
        CancellationToken cancellation
    )
    {
        try
        {
            await earlier;
            cancellation.ThrowIfCancellationRequested();
            ThrowIfDisconnected();
            var reply = _adapter.Bus.CallAsync(call);
            if (await Task.WhenAny(reply, Disconnected) != reply)
            {
                ThrowIfDisconnected();
            }

            await reply;
        }
        finally
        {
            done.SetResult();
        }
    }

    private void ThrowIfDisconnected()
    {
        _adapter.ThrowIfUnavailable();
        if (Disconnected.IsCompleted)
        {
            throw BluetoothException.LinkLost(Address);
        }
    }
}
