namespace Kiln.Bluetooth;

/// <summary>
/// A connection to one device. Its calls fail with <see cref="BluetoothException"/>. Disposing it disconnects, and
/// never throws.
/// </summary>
internal interface IBluetoothLink : IAsyncDisposable
{
    string Address { get; }

    /// <summary>The ATT MTU, or null if it is unknown. See <see cref="Gatt.Room"/>.</summary>
    int? Mtu { get; }

    /// <summary>Completes, after the last value, when either side hangs up or the adapter or its daemon goes.</summary>
    Task Disconnected { get; }

    bool Has(GattCharacteristic characteristic);

    Task WriteAsync(
        GattCharacteristic characteristic,
        ReadOnlyMemory<byte> value,
        bool withResponse,
        CancellationToken cancellation
    );

    /// <param name="received">Gets every value in order, on any thread, and maybe before this call returns.</param>
    /// <exception cref="BondingRequiredException">The device serves only hosts that it is paired with.</exception>
    Task SubscribeAsync(GattCharacteristic characteristic, Action<byte[]> received, CancellationToken cancellation);
}
