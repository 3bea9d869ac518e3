namespace Kiln.Bluetooth;

/// <summary>
/// Bluetooth without a radio, for tests and virtual boards. Everything happens at once, on the caller's thread. No
/// method in this folder is async, since a continuation could move to the thread pool.
/// </summary>
internal sealed class MemoryAir
{
    private readonly List<MemoryPeripheral> _peripherals = [];

    /// <summary>A peripheral may have begun to advertise, or changed what it says.</summary>
    internal event Action? Changed;

    internal MemoryPeripheral[] Peripherals
    {
        get
        {
            lock (_peripherals)
            {
                return [.. _peripherals];
            }
        }
    }

    public IBluetoothAdapter Adapter() => new MemoryAdapter(this);

    public void Add(MemoryPeripheral peripheral)
    {
        lock (_peripherals)
        {
            _peripherals.Add(peripheral);
        }

        peripheral.Changed += () => Changed?.Invoke();
        Changed?.Invoke();
    }
}
