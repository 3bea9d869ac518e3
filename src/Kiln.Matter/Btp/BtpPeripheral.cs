using Kiln.Bluetooth;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Btp;

/// <summary>A virtual device's end of one connection: it answers the handshake, and then runs a session.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "It ends with its connection.")]
internal sealed class BtpPeripheral
{
    private readonly EventLoop _loop;
    private readonly MemoryConnection _connection;
    private readonly byte _window;
    private readonly Action<BtpSession> _opened;
    private BtpTerms? _terms;
    private BtpSession? _session;

    private BtpPeripheral(EventLoop loop, MemoryConnection connection, byte window, Action<BtpSession> opened) =>
        (_loop, _connection, _window, _opened) = (loop, connection, window, opened);

    /// <param name="opened">Is called on the loop, before the first message.</param>
    public static void Serve(
        EventLoop loop,
        MemoryConnection connection,
        Action<BtpSession> opened,
        byte window = BtpHandshake.DefaultWindow
    )
    {
        var end = new BtpPeripheral(loop, connection, window, opened);
        connection.Written += (_, value) => loop.Post(() => end.Receive(value));
        connection.Subscribed += _ => loop.Post(end.Respond);
        connection.Disconnected += () => loop.Post(() => end._session?.Close(BtpSession.LinkLost));
    }

    private void Receive(byte[] value)
    {
        if (_session is not null)
        {
            _session.Receive(value);
            return;
        }

        try
        {
            _terms = BtpHandshake.Choose(value, _connection.Mtu, _window);
        }
        catch (BtpException)
        {
            _connection.Disconnect();
        }
    }

    private void Respond()
    {
        if (_terms is not { } terms || _session is not null)
        {
            _connection.Disconnect();
            return;
        }

        _session = new(_loop, terms, isDevice: true, segment =>
        {
            _connection.Notify(MatterGatt.FromDevice, segment);
            _loop.Post(_session!.Transmitted);
        });
        _session.Closed += _ => _connection.Disconnect();
        _opened(_session);
        _connection.Notify(MatterGatt.FromDevice, BtpHandshake.Response(terms));
    }
}
