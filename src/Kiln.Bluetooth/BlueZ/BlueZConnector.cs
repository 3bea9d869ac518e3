using Microsoft.Extensions.Logging;
using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>Brings up the link to one device.</summary>
internal sealed class BlueZConnector(BlueZAdapter adapter, string address)
{
    // As the Matter SDK does. An adapter that shares its antenna with Wi-Fi aborts many attempts.
    private const int Attempts = 4;

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(25);

    private BlueZObject? Device => adapter.Devices.FirstOrDefault(device => device.Address == address);

    /// <param name="earlier">The end of an earlier link to the device, which BlueZ may still be working on.</param>
    public async Task<BlueZLink> ConnectAsync(Task earlier, CancellationToken cancellation)
    {
        using var limit = new CancellationTokenSource(Limit, adapter.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, cancellation);
        try
        {
            await earlier.WaitAsync(either.Token);
            return await RetryAsync(either.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new BluetoothException(
                $"The Bluetooth device {address} took no connection within {Limit.TotalSeconds:0} s. Check that it "
                    + "still advertises, is in range, and is not connected to a phone."
            );
        }
    }

    private async Task<BlueZLink> RetryAsync(CancellationToken cancellation)
    {
        for (var attempt = 1; ; attempt++)
        {
            var path = await FindAsync(cancellation);
            var disconnect = new BlueZCall(path, BlueZObject.Device, "Disconnect");
            string reason;
            try
            {
                if (await TryConnectAsync(path, cancellation) is { } link)
                {
                    return link;
                }

                reason = "it hung up before its services were read";
            }
            catch (DBusErrorReplyException error)
            {
                reason = error.ErrorMessage;
            }
            catch (OperationCanceledException)
            {
                // BlueZ would go on trying, and then hold a link that nobody uses.
                _ = adapter.Bus.TryAsync(disconnect);
                await adapter.BrieflyAsync(adapter.Bus.FlushAsync());
                throw;
            }

            adapter.ThrowIfUnavailable();
            adapter.Logger.LogDebug("Attempt {Attempt} to connect to {Address}: {Reason}", attempt, address, reason);
            await adapter.Bus.TryAsync(disconnect).WaitAsync(cancellation);
            if (attempt == Attempts)
            {
                throw GiveUp(reason);
            }
        }
    }

    private BluetoothException GiveUp(string reason)
    {
        // A key that the device has lost ends each attempt with the same words as a bad radio link does.
        var bond =
            Device?.Is("Paired") == true
                ? "This computer is paired with it. If the device has been erased since, run "
                    + $"`bluetoothctl remove {address}`. Otherwise move it closer."
                : "Move it closer.";
        return new(
            $"{Attempts} attempts to connect to the Bluetooth device {address} failed: {reason}. {bond} If the adapter "
                + "shares its antenna with Wi-Fi, as a Raspberry Pi's does, turn Wi-Fi off or use a USB adapter."
        );
    }

    // BlueZ connects only to a device that it has an object for, and drops those 30 s after it heard them.
    private async Task<string> FindAsync(CancellationToken cancellation)
    {
        while (true)
        {
            if (Device is { } known)
            {
                return known.Path;
            }

            using var found = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            await adapter.ScanAsync(
                heard =>
                {
                    if (heard.Address == address)
                    {
                        found.Cancel();
                    }
                },
                found.Token
            );
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private async Task<BlueZLink?> TryConnectAsync(string path, CancellationToken cancellation)
    {
        bool IsResolved() => adapter.Bus.Tree.Find(path, BlueZObject.Device)?.Is("ServicesResolved") == true;

        using var settled = new BlueZWatch(adapter, change => change.Disconnects(path) || IsResolved());
        if (!IsResolved())
        {
            await adapter.Bus.CallAsync(new(path, BlueZObject.Device, "Connect")).WaitAsync(cancellation);
            await settled.Ended.WaitAsync(cancellation);
        }

        // The signals for the characteristics may trail behind, and none says that the MTU has changed.
        await adapter.Bus.RefreshAsync().WaitAsync(cancellation);
        var link = new BlueZLink(adapter, path, address);
        if (IsResolved())
        {
            return link;
        }

        link.Abandon();
        return null;
    }
}
