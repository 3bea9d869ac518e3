namespace Kiln.Bluetooth;

/// <summary>
/// The device's end of a connection in <see cref="MemoryAir"/>. The callbacks of both ends run one at a time, in the
/// order of their causes. What <see cref="Written"/> or <see cref="Subscribed"/> throws fails the central's call.
/// </summary>
internal sealed class MemoryConnection
{
    private readonly MemoryPeripheral _peripheral;
    private readonly Turns _turns = new();
    private readonly Dictionary<GattCharacteristic, Action<byte[]>> _subscribers = [];
    private readonly TaskCompletionSource _ended = new();

    internal MemoryConnection(MemoryPeripheral peripheral, Advertisement advertisement)
    {
        (_peripheral, Advertisement, Mtu) = (peripheral, advertisement, peripheral.Mtu);
        Central = new CentralEnd(this, peripheral.HidesMtu ? null : Mtu);
    }

    public event Action<GattCharacteristic, byte[]>? Written;

    public event Action<GattCharacteristic>? Subscribed;

    /// <summary>Raised once, whichever end hangs up.</summary>
    public event Action? Disconnected;

    public int Mtu { get; }

    internal Advertisement Advertisement { get; }

    internal IBluetoothLink Central { get; }

    private string Address => Advertisement.Address;

    /// <summary>As on a radio, a value is lost if nobody has subscribed or the link is gone.</summary>
    /// <exception cref="BluetoothException">The value does not fit the MTU.</exception>
    public void Notify(GattCharacteristic characteristic, ReadOnlySpan<byte> value)
    {
        if (value.Length > Gatt.Room(Mtu))
        {
            throw BluetoothException.TooLong(Address, value.Length, Mtu);
        }

        var copy = value.ToArray();
        _turns.Take(() => _subscribers.GetValueOrDefault(characteristic)?.Invoke(copy));
    }

    /// <summary>What either end has sent until now still arrives.</summary>
    public void Disconnect() =>
        _turns.Take(
            () =>
            {
                try
                {
                    Disconnected?.Invoke();
                }
                finally
                {
                    _peripheral.Release();
                    _ended.SetResult();
                }
            },
            last: true
        );

    private sealed class CentralEnd(MemoryConnection device, int? mtu) : IBluetoothLink
    {
        public string Address => device.Address;

        public int? Mtu => mtu;

        public Task Disconnected => device._ended.Task;

        public bool Has(GattCharacteristic characteristic) =>
            device._peripheral.Characteristics?.Contains(characteristic) ?? true;

        public Task WriteAsync(
            GattCharacteristic characteristic,
            ReadOnlyMemory<byte> value,
            bool withResponse,
            CancellationToken cancellation
        )
        {
            if (value.Length > Gatt.Room(device.Mtu))
            {
                return Task.FromException(BluetoothException.TooLong(Address, value.Length, device.Mtu));
            }

            var copy = value.ToArray();
            return RequestAsync(characteristic, () => device.Written?.Invoke(characteristic, copy), cancellation);
        }

        public Task SubscribeAsync(
            GattCharacteristic characteristic,
            Action<byte[]> received,
            CancellationToken cancellation
        ) =>
            RequestAsync(
                characteristic,
                () =>
                {
                    device.Subscribed?.Invoke(characteristic);
                    device._subscribers[characteristic] = received;
                },
                cancellation
            );

        public ValueTask DisposeAsync()
        {
            device.Disconnect();
            return ValueTask.CompletedTask;
        }

        private Task RequestAsync(GattCharacteristic characteristic, Action deliver, CancellationToken cancellation)
        {
            if (cancellation.IsCancellationRequested)
            {
                return Task.FromCanceled(cancellation);
            }

            if (!Has(characteristic))
            {
                return Task.FromException(BluetoothException.Lacks(Address, characteristic));
            }

            var done = new TaskCompletionSource();
            var taken = device._turns.Take(() =>
            {
                try
                {
                    deliver();
                }
                catch (Exception error)
                {
                    done.SetException(error);
                    return;
                }

                done.SetResult();
            });
            return taken ? done.Task : Task.FromException(BluetoothException.LinkLost(Address));
        }
    }
}
