using System.Net.Sockets;

namespace Kiln.Flashing;

/// <summary>SMP over UDP: one message in each datagram, with nothing around it.</summary>
internal sealed class UdpSmpTransport : ISmpTransport
{
    private readonly Socket _socket;
    private readonly byte[] _buffer = new byte[ushort.MaxValue];

    private UdpSmpTransport(string name, Socket socket) => (Name, _socket) = (name, socket);

    public string Name { get; }

    public int Overhead => 0;

    /// <summary>What every IPv6 link carries whole. Small devices do not put IP fragments together.</summary>
    public int LargestMessage => 1232;

    public static UdpSmpTransport Open(string name, string host, int port)
    {
        var socket = new Socket(SocketType.Dgram, ProtocolType.Udp);
        try
        {
            // A connected socket gets datagrams from that peer only.
            socket.Connect(host, port);
            return new(name, socket);
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new SmpException($"Cannot reach {name}: {error.Message}. Check the address and the network.");
        }
    }

    public async Task<TimeSpan> SendAsync(byte[] message, TimeSpan gap, CancellationToken cancellation)
    {
        try
        {
            await _socket.SendAsync(message, cancellation);
        }
        catch (SocketException)
        {
            // The route to a device comes and goes as it restarts. To the client that is one more lost message.
        }

        return TimeSpan.Zero;
    }

    public async Task<byte[]> ReceiveAsync(CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                var count = await _socket.ReceiveAsync(_buffer, cancellation);
                return _buffer[..count];
            }
            catch (SocketException)
            {
                // The system reports here, once, that an earlier datagram found nobody listening.
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    public ValueTask DisposeAsync()
    {
        _socket.Dispose();
        return ValueTask.CompletedTask;
    }
}
