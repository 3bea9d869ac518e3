using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Transport;

/// <summary>UDP over IPv6 and IPv4 on one port.</summary>
internal sealed class UdpTransport : IDatagramTransport
{
    private readonly List<UdpSocket> _sockets = [];
    private readonly Func<int, bool> _servesInterface;

    /// <param name="port">0 takes any free port.</param>
    /// <param name="servesInterface">Says by its index whether an interface's packets are for this node.</param>
    public UdpTransport(int port, Func<int, bool> servesInterface, ILogger logger)
    {
        _servesInterface = servesInterface;
        Port = port;
        try
        {
            foreach (var family in UdpSocket.Families)
            {
                _sockets.Add(UdpSocket.Bind(family, Port, shared: false, logger));
                Port = _sockets[0].Port;
            }
        }
        catch (SocketException error)
        {
            Dispose();
            throw new PortUnavailableException(Port, error);
        }
    }

    public int Port { get; }

    public void Start(Action<byte[], IPEndPoint> received) =>
        _sockets.ForEach(socket =>
            socket.Start(
                (datagram, source, packet) =>
                {
                    if (_servesInterface(packet.Interface))
                    {
                        received(datagram, source);
                    }
                }
            )
        );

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
