namespace Kiln.Bluetooth;

/// <summary>A Bluetooth LE radio in the role of the central. Disposing it ends its links.</summary>
internal interface IBluetoothAdapter : IAsyncDisposable
{
    string Name { get; }

    /// <summary>The devices that any program is connected to through this adapter. Most do not advertise then.</summary>
    IReadOnlyList<Advertisement> Connected { get; }

    /// <summary>Listens until <paramref name="stop"/>, and then returns normally.</summary>
    /// <param name="heard">Gets each device that is heard now, and again when its data changes, on any thread.</param>
    /// <exception cref="BluetoothUnavailableException">The adapter or its daemon went away.</exception>
    Task ScanAsync(Action<Advertisement> heard, CancellationToken stop);

    /// <summary>Returns once the device's services are known. It retries, and gives up by itself.</summary>
    Task<IBluetoothLink> ConnectAsync(string address, CancellationToken cancellation);
}
