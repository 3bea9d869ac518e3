using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Transport;

/// <summary>UDP over IPv6 and IPv4 on one port.</summary>
internal sealed class UdpTransport : IDatagramTransport
{
    private const int MaxTries = 50;

    private readonly List<UdpSocket> _sockets = [];
    private readonly InterfaceFilter _filter;
    private readonly bool _ownThreads;

    /// <param name="port">0 takes any free port.</param>
    public UdpTransport(int port, InterfaceFilter filter, bool ownThreads, ILogger logger)
    {
        (_filter, _ownThreads) = (filter, ownThreads);
        for (var tries = 1; ; tries++)
        {
            Port = port;
            try
            {
                foreach (var family in UdpSocket.Families)
                {
                    _sockets.Add(
                        UdpSocket.Bind(
                            family,
                            Port,
                            shared: false,
                            logger,
                            filter.IsLoopbackOnly,
                            tellsInterface: !filter.AdmitsAll
                        )
                    );
                    Port = _sockets[0].Port;
                }

                return;
            }
            catch (SocketException error)
            {
                Dispose();
                _sockets.Clear();
                // A port that is free for IPv6 may be taken for IPv4.
                if (port != 0 || tries == MaxTries)
                {
                    throw new PortUnavailableException(Port, error);
                }
            }
        }
    }

    public int Port { get; }

    public void Start(Action<byte[], IPEndPoint> received)
    {
        void Admit(byte[] datagram, IPEndPoint source, IPPacketInformation packet)
        {
            if (_filter.Admits(packet.Interface))
            {
                received(datagram, source);
            }
        }

        _sockets.ForEach(socket => socket.Start(Admit, _ownThreads));
    }

    // Connecting a UDP socket only looks up the route. Nothing is sent.
    public bool HasRoute(IPEndPoint destination)
    {
        try
        {
            using var probe = new Socket(destination.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            probe.Connect(destination);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination)
    {
        foreach (var socket in _sockets)
        {
            if (socket.Socket.AddressFamily == destination.AddressFamily)
            {
                socket.Send(datagram, destination);
            }
        }
    }

    public void Dispose() => _sockets.ForEach(socket => socket.Dispose());
}
