using Kiln.Bluetooth;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Messages;

namespace Kiln.Matter.Btp;

/// <summary>Makes a virtual device pairable over Bluetooth while its window is open to the code on its label.</summary>
internal sealed class BluetoothPort : IDisposable
{
    private readonly MemoryPeripheral _peripheral;
    private readonly Messenger _messenger;

    public BluetoothPort(
        MemoryPeripheral peripheral,
        string address,
        Messenger messenger,
        PairingWindow window,
        ProductInfo product
    )
    {
        (_peripheral, _messenger) = (peripheral, messenger);
        peripheral.Connected += Serve;
        window.Changed += () =>
            peripheral.Advertisement = window.Opening is { IsEnhanced: false } opening
                ? new MatterAdvertisement(opening.Discriminator, product.VendorId, product.ProductId).From(address)
                : null;
    }

    public void Dispose()
    {
        _peripheral.Connected -= Serve;
        _peripheral.Advertisement = null;
        _peripheral.Connection?.Disconnect();
    }

    private void Serve(MemoryConnection connection) =>
        BtpPeripheral.Serve(_messenger.Loop, connection, session => _messenger.Attach(session));
}
