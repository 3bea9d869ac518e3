using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Transport;

/// <summary>A bound socket of one address family, with a thread that receives on it.</summary>
internal sealed class UdpSocket : IDisposable
{
    // The largest multicast DNS message. Matter's own are far smaller.
    private const int MaxDatagram = 9000;

    private readonly bool _tellsInterface;
    private readonly ILogger _logger;
    private volatile bool _disposed;

    // A transfer is one peer's packets in a row, so the last address serves again in both directions.
    private volatile Peer? _last;

    private UdpSocket(Socket socket, bool tellsInterface, ILogger logger) =>
        (Socket, _tellsInterface, _logger) = (socket, tellsInterface, logger);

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

    /// <param name="tellsInterface">Without it receiving is cheaper, and a packet's information may be empty.</param>
    public static UdpSocket Bind(
        AddressFamily family,
        int port,
        bool shared,
        ILogger logger,
        bool loopbackOnly = false,
        bool tellsInterface = true
    )
    {
        var socket = new Socket(family, SocketType.Dgram, ProtocolType.Udp);
        try
        {
            var v6 = family == AddressFamily.InterNetworkV6;
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, shared);
            socket.SetSocketOption(
                v6 ? SocketOptionLevel.IPv6 : SocketOptionLevel.IP,
                SocketOptionName.PacketInformation,
                tellsInterface
            );
            // Room for a query from each of a thousand devices at once, as far as the system allows.
            socket.ReceiveBufferSize = 2 << 20;
            socket.Bind(
                new IPEndPoint(
                    !loopbackOnly ? AnyOf(family)
                        : v6 ? IPAddress.IPv6Loopback
                        : IPAddress.Loopback,
                    port
                )
            );
            return new UdpSocket(socket, tellsInterface, logger);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <param name="ownThread">
    /// A blocking thread costs far less CPU per packet than the thread pool, which spins between packets, but too much
    /// memory for each of a thousand sockets.
    /// </param>
    public void Start(Action<byte[], IPEndPoint, IPPacketInformation> received, bool ownThread = true)
    {
        if (ownThread)
        {
            new Thread(() => ReceiveAsync(received, blocking: true).Wait())
            {
                IsBackground = true,
                Name = "UDP receive",
            }.Start();
        }
        else
        {
            _ = Task.Run(() => ReceiveAsync(received, blocking: false));
        }
    }

    public void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination, Action<Socket>? prepare = null)
    {
        try
        {
            prepare?.Invoke(Socket);
            var last = _last;
            Socket.SendTo(
                datagram,
                SocketFlags.None,
                ReferenceEquals(last?.EndPoint, destination) ? last.Address : destination.Serialize()
            );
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

    private static IPAddress AnyOf(AddressFamily family) =>
        family == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any;

    private async Task ReceiveAsync(Action<byte[], IPEndPoint, IPPacketInformation> received, bool blocking)
    {
        var buffer = new byte[MaxDatagram];
        var anybody = new IPEndPoint(AnyOf(Socket.AddressFamily), 0);
        var source = anybody.Serialize();
        while (!_disposed)
        {
            try
            {
                var result =
                    !blocking ? await Socket.ReceiveMessageFromAsync(buffer.AsMemory(), anybody)
                    : _tellsInterface ? Receive(buffer, anybody)
                    : ReceivePlain(buffer, anybody, source);
                if (result.ReceivedBytes > 0 && (result.SocketFlags & SocketFlags.Truncated) == 0)
                {
                    received(
                        buffer[..result.ReceivedBytes],
                        (IPEndPoint)result.RemoteEndPoint,
                        result.PacketInformation
                    );
                }
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // Either the socket was closed, or Windows reports here that an earlier packet found no listener.
            }
        }
    }

    private SocketReceiveMessageFromResult Receive(byte[] buffer, EndPoint source)
    {
        var flags = SocketFlags.None;
        var length = Socket.ReceiveMessageFrom(buffer, ref flags, ref source, out var packet);
        return new()
        {
            ReceivedBytes = length,
            SocketFlags = flags,
            RemoteEndPoint = source,
            PacketInformation = packet,
        };
    }

    private SocketReceiveMessageFromResult ReceivePlain(byte[] buffer, IPEndPoint anybody, SocketAddress source)
    {
        // A receive that a closing socket ends brings no address, and may leave its size at 0.
        source.Size = SocketAddress.GetMaximumAddressSize(anybody.AddressFamily);
        var length = Socket.ReceiveFrom(buffer, SocketFlags.None, source);
        if (length == 0)
        {
            return default;
        }

        if (_last is not { } peer || !peer.Address.Equals(source))
        {
            var endPoint = (IPEndPoint)anybody.Create(source);
            _last = peer = new(endPoint, endPoint.Serialize());
        }

        return new()
        {
            ReceivedBytes = length,
            SocketFlags = length == buffer.Length ? SocketFlags.Truncated : SocketFlags.None,
            RemoteEndPoint = peer.EndPoint,
        };
    }

    private sealed record Peer(IPEndPoint EndPoint, SocketAddress Address);
}
