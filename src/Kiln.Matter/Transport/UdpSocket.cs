using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Transport;

/// <summary>A bound socket of one address family, with a thread that receives on it.</summary>
internal sealed class UdpSocket : IDisposable
{
    // The largest multicast DNS message. Matter's own are far smaller.
    private const int MaxDatagram = 9000;

    private readonly ILogger _logger;
    private volatile bool _disposed;

    private UdpSocket(Socket socket, ILogger logger)
    {
        Socket = socket;
        _logger = logger;
    }

    public Socket Socket { get; }

    public int Port => ((IPEndPoint)Socket.LocalEndPoint!).Port;

    /// <summary>The families that this system has. macOS gives no packet information on a socket that serves both.</summary>
    public static IEnumerable<AddressFamily> Families
    {
        get
        {
            if (Socket.OSSupportsIPv6)
            {
                yield return AddressFamily.InterNetworkV6;
            }

            if (Socket.OSSupportsIPv4)
            {
                yield return AddressFamily.InterNetwork;
            }
        }
    }

    public static UdpSocket Bind(AddressFamily family, int port, bool shared, ILogger logger)
    {
        var socket = new Socket(family, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            var v6 = family == AddressFamily.InterNetworkV6;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, shared);
            socket.SetSocketOption(
                v6 ? SocketOptionLevel.IPv6 : SocketOptionLevel.IP,
                SocketOptionName.PacketInformation,
                true
            );
            socket.Bind(new IPEndPoint(v6 ? IPAddress.IPv6Any : IPAddress.Any, port));
            return new UdpSocket(socket, logger);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    // A blocking thread costs far less CPU per packet than the thread pool, which spins between packets.
    public void Start(Action<byte[], IPEndPoint, IPPacketInformation> received) =>
        new Thread(() => Receive(received)) { IsBackground = true, Name = "UDP receive" }.Start();

    public void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination, Action<Socket>? prepare = null)
    {
        try
        {
            prepare?.Invoke(Socket);
            Socket.SendTo(datagram, destination);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            _logger.LogDebug("Cannot send to {Destination}: {Reason}", destination, error.Message);
        }
    }

    public void Dispose()
    {
        _disposed = true;
        Socket.Dispose();
    }

    private void Receive(Action<byte[], IPEndPoint, IPPacketInformation> received)
    {
        var buffer = new byte[MaxDatagram];
        EndPoint source = new IPEndPoint(
            Socket.AddressFamily == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any,
            0
        );
        while (!_disposed)
        {
            try
            {
                var flags = SocketFlags.None;
                var length = Socket.ReceiveMessageFrom(buffer, ref flags, ref source, out var packet);
                if (length > 0 && !flags.HasFlag(SocketFlags.Truncated))
                {
                    received(buffer[..length], (IPEndPoint)source, packet);
                }
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // Either the socket was closed, or Windows reports here that an earlier packet found no listener.
            }
        }
    }
}
