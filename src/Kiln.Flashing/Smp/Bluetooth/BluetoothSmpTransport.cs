using Kiln.Bluetooth;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>
/// SMP over Bluetooth LE. When the link has dropped, the next message brings up another. To the client that is a lost
/// message, after which the device says where the upload goes on.
/// </summary>
internal sealed class BluetoothSmpTransport(
    SmpAddress address,
    IBluetoothAdapter adapter,
    SmpTiming timing,
    ILogger logger
) : ISmpTransport
{
    private const int FirstAttempts = 3;

    // A device that has missed a write takes all that follows for the rest of that message, until its link ends.
    private const int MaxUnanswered = 15;

    private readonly SmpDeviceSearch _search = new(adapter, address.Bluetooth!, timing);
    private SmpGattLink _link = null!;
    private int _unanswered;

    public string Name => address.Name;

    public int Overhead => 0;

    public int LargestMessage => _link.Reassembles ? ushort.MaxValue : _link.Room;

    /// <param name="adapter">Is disposed with the transport, or if this fails.</param>
    public static async Task<ISmpTransport> OpenAsync(
        SmpAddress address,
        IBluetoothAdapter adapter,
        SmpTiming timing,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        var transport = new BluetoothSmpTransport(address, adapter, timing, logger);
        try
        {
            await transport.StartAsync(cancellation);
            return transport;
        }
        catch
        {
            await adapter.DisposeAsync();
            throw;
        }
    }

    public async Task<TimeSpan> SendAsync(byte[] message, TimeSpan gap, CancellationToken cancellation)
    {
        try
        {
            if (++_unanswered > MaxUnanswered)
            {
                await _link.DisposeAsync();
            }

            if ((!_link.IsUp && !await ReconnectAsync(cancellation)) || !Fits(message))
            {
                return TimeSpan.Zero;
            }

            _search.WasReset |= SmpCommand.Reset.IsAskedBy(message);
            await _link.SendAsync(message, gap, cancellation);
        }
        catch (BluetoothException error) when (MayPass(error))
        {
            logger.LogDebug("{Reason}", error.Message);
            await _link.DisposeAsync();
            return TimeSpan.Zero;
        }

        // A write returns as soon as it is queued, and a slow link carries about a kilobyte a second.
        return timing.Reply * (3 + (message.Length / 512));
    }

    public async Task<byte[]> ReceiveAsync(CancellationToken cancellation)
    {
        var message = await _link.ReceiveAsync(cancellation);
        _unanswered = 0;
        return message;
    }

    public ValueTask DisposeAsync() => adapter.DisposeAsync();

    private static bool MayPass(BluetoothException error) =>
        error is not (BluetoothUnavailableException or BondingRequiredException);

    // A new link may carry less than the one before it. The client answers the loss with smaller messages.
    private bool Fits(byte[] message)
    {
        if (message.Length > LargestMessage && message.Length <= SmpPace.SmallestMessage)
        {
            throw new SmpException(
                $"The device on {Name} takes only messages that fit one write of {_link.Room} bytes, and this one has "
                    + $"{message.Length}. Build its firmware with CONFIG_MCUMGR_TRANSPORT_BT_REASSEMBLY=y, or with an "
                    + $"MTU of at least {SmpPace.SmallestMessage + Gatt.HeaderSize}."
            );
        }

        return message.Length <= LargestMessage;
    }

    private async Task StartAsync(CancellationToken cancellation)
    {
        logger.LogInformation(
            "Looking for {Device} on Bluetooth for up to {Seconds:0.#} s.",
            address.Bluetooth,
            timing.Search.TotalSeconds
        );
        var device = await _search.FindAsync(cancellation);
        for (var attempt = 1; ; attempt++)
        {
            var link = await ConnectAsync(device, cancellation);
            try
            {
                await AdoptAsync(link, cancellation);
                return;
            }
            catch (BluetoothException error) when (MayPass(error) && attempt < FirstAttempts)
            {
                logger.LogDebug("{Reason}", error.Message);
            }
        }
    }

    private async Task<bool> ReconnectAsync(CancellationToken cancellation)
    {
        await _link.DisposeAsync();
        logger.Log(
            _search.WasReset ? LogLevel.Debug : LogLevel.Information,
            "The Bluetooth link is down. Looking for the device again."
        );
        if (await _search.FindAgainAsync(cancellation) is not { } device)
        {
            logger.LogInformation("The device does not advertise yet. {Hint}", SmpDeviceSearch.ButtonHint);
            return false;
        }

        await AdoptAsync(await ConnectAsync(device, cancellation), cancellation);
        return true;
    }

    private Task<IBluetoothLink> ConnectAsync(string device, CancellationToken cancellation)
    {
        logger.LogInformation("Connecting to {Address}.", device);
        return adapter.ConnectAsync(device, cancellation);
    }

    private async Task AdoptAsync(IBluetoothLink connected, CancellationToken cancellation)
    {
        var link = new SmpGattLink(connected, timing, logger);
        try
        {
            await link.StartAsync(cancellation);
        }
        catch
        {
            await link.DisposeAsync();
            throw;
        }

        logger.LogDebug(
            "A write carries {Room} bytes, and a message {Spans}.",
            link.Room,
            link.Reassembles ? "may span several" : "must fit one"
        );
        (_link, _unanswered) = (link, 0);
    }
}
