namespace Kiln.Bluetooth;

/// <summary>A device in <see cref="MemoryAir"/>. It takes one connection at a time, and is silent during it.</summary>
internal sealed class MemoryPeripheral
{
    private MemoryConnection? _connection;

    /// <summary>Gives the device's end of a new connection, before the central can use its own.</summary>
    public event Action<MemoryConnection>? Connected;

    internal event Action? Changed;

    /// <summary>Null while the device is silent, and so takes no connection.</summary>
    public Advertisement? Advertisement
    {
        get;
        set
        {
            field = value;
            Changed?.Invoke();
        }
    }

    /// <summary>The ATT MTU of the connections to come.</summary>
    public int Mtu { get; set; } = 247;

    /// <summary>Keeps the MTU from the central, as BlueZ before 5.62 does.</summary>
    public bool HidesMtu { get; set; }

    /// <summary>What the device serves. Null for whatever is asked for.</summary>
    public IReadOnlyCollection<GattCharacteristic>? Characteristics { get; set; }

    public MemoryConnection? Connection => Volatile.Read(ref _connection);

    internal Advertisement? OnAir => Connection is null ? Advertisement : null;

    internal MemoryConnection? Accept(string address)
    {
        if (
            OnAir is not { } advertisement
            || !advertisement.Address.Equals(address, StringComparison.OrdinalIgnoreCase)
        )
        {
            return null;
        }

        var connection = new MemoryConnection(this, advertisement);
        if (Interlocked.CompareExchange(ref _connection, connection, null) is not null)
        {
            return null;
        }

        Connected?.Invoke(connection);
        return connection;
    }

    internal void Release()
    {
        Volatile.Write(ref _connection, null);
        Changed?.Invoke();
    }
}
