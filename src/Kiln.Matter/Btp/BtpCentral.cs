using Kiln.Bluetooth;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Btp;

/// <summary>The commissioner's end of a Bluetooth link: the handshake, and then a session. Use it on the loop.</summary>
internal sealed class BtpCentral : IAsyncDisposable
{
    private static readonly TimeSpan HandshakeTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan FarewellTime = TimeSpan.FromSeconds(1);

    private readonly EventLoop _loop;
    private readonly IBluetoothLink _link;
    private readonly Signal _news;
    private BtpSession? _session;
    private string? _failure;

    private BtpCentral(EventLoop loop, IBluetoothLink link) => (_loop, _link, _news) = (loop, link, new(loop));

    public BtpSession Session => _session!;

    /// <summary>Takes over the link, and ends it if the handshake fails.</summary>
    /// <exception cref="BtpException">The handshake failed.</exception>
    public static async Task<BtpCentral> OpenAsync(
        EventLoop loop,
        IBluetoothLink link,
        CancellationToken cancellation,
        byte window = BtpHandshake.DefaultWindow
    )
    {
        var central = new BtpCentral(loop, link);
        try
        {
            await central.ShakeAsync(window, cancellation);
            return central;
        }
        catch
        {
            await central.DisposeAsync();
            throw;
        }
    }

    /// <summary>Lets what was sent get out first: the end of a session frees the device for the next.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_session is { HasUnsent: true })
        {
            _session.Drained += _news.Set;
            await _news.WaitAsync(FarewellTime);
        }

        _session?.Dispose();
        _failure ??= BtpSession.LinkLost;
        _news.Dispose();
        await _link.DisposeAsync();
    }

    private async Task ShakeAsync(byte window, CancellationToken cancellation)
    {
        _ = WatchLinkAsync();
        var deadline = _loop.Now + HandshakeTimeout;
        _ = RunAsync(async () =>
        {
            // In this order: the subscription is what makes the device answer.
            await _link.WriteAsync(
                MatterGatt.ToDevice,
                BtpHandshake.Request(_link.Mtu, window),
                withResponse: true,
                cancellation
            );
            await _link.SubscribeAsync(MatterGatt.FromDevice, value => _loop.Post(() => Receive(value)), cancellation);
        });
        while (_session is null && _failure is null && _loop.Now < deadline)
        {
            await _news.WaitAsync(deadline - _loop.Now, cancellation);
        }

        if (_session is null or { IsClosed: true })
        {
            throw new BtpException(_failure ?? "the device did not answer Matter's Bluetooth handshake");
        }
    }

    private void Receive(byte[] value)
    {
        if (_session is not null || _failure is not null)
        {
            _session?.Receive(value);
            return;
        }

        try
        {
            var terms = BtpHandshake.ParseResponse(value);
            // A device may choose more than this end's link can carry.
            var size = _link.Mtu is null ? terms.SegmentSize : Math.Min(terms.SegmentSize, Gatt.Room(_link.Mtu));
            _session = new(_loop, terms with { SegmentSize = size }, isDevice: false, Transmit);
            _session.Closed += Fail;
            _news.Set();
        }
        catch (BtpException error)
        {
            Fail(error.Message);
        }
    }

    private void Transmit(byte[] segment) =>
        _ = RunAsync(async () =>
        {
            await _link.WriteAsync(MatterGatt.ToDevice, segment, withResponse: true, CancellationToken.None);
            _loop.Post(Session.Transmitted);
        });

    private async Task WatchLinkAsync()
    {
        await _link.Disconnected;
        // Behind the values that came before the end.
        _loop.Post(() => Fail(BtpSession.LinkLost));
    }

    private async Task RunAsync(Func<Task> operation)
    {
        try
        {
            await operation();
        }
        catch (BluetoothException error)
        {
            var reason = _link.Disconnected.IsCompleted ? BtpSession.LinkLost : error.Message.TrimEnd('.');
            _loop.Post(() => Fail(reason));
        }
        catch (OperationCanceledException)
        {
            // The handshake's own wait reports it.
        }
    }

    private void Fail(string reason)
    {
        _failure ??= reason;
        _session?.Close(reason);
        _news.Set();
    }
}
