using System.Net;
using System.Net.Sockets;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Discovery;

/// <summary>Port 5353, shared with Avahi, Bonjour and other Matter nodes on this machine.</summary>
internal sealed class MulticastSockets : IMulticastNetwork
{
    private static readonly IPAddress GroupV4 = IPAddress.Parse("224.0.0.251");
    private static readonly IPAddress GroupV6 = IPAddress.Parse("ff02::fb");

    private readonly Dictionary<AddressFamily, UdpSocket> _sockets = [];
    private readonly HashSet<Channel> _joined = [];
    private readonly string? _interfaceName;
    private readonly ILogger _logger;

    /// <param name="staysOnHost">What is sent reaches only this machine's own listeners.</param>
    public MulticastSockets(string? interfaceName, ILogger logger, bool staysOnHost = false)
    {
        (_interfaceName, _logger) = (interfaceName, logger);
        try
        {
            foreach (var family in UdpSocket.Families)
            {
                _sockets[family] = UdpSocket.Bind(family, IMulticastNetwork.Port, shared: true, logger);
                // Some resolvers trust only packets whose hop limit shows that no router has passed them on.
                _sockets[family]
                    .Socket.SetSocketOption(
                        LevelOf(family),
                        SocketOptionName.MulticastTimeToLive,
                        staysOnHost ? 0 : 255
                    );
                _sockets[family].Socket.Ttl = 255;
            }
        }
        catch (SocketException error)
        {
            Dispose();
            throw new Core.KilnException(
                $"Cannot share UDP port {IMulticastNetwork.Port}, on which devices find Kiln: {error.Message}. Stop the program that holds it alone.",
                error
            );
        }
    }

    public IReadOnlyList<NetworkLink> Refresh()
    {
        var links = NetworkLink.Current(_interfaceName);
        var wanted = Channel.Of(links);
        // Linux counts memberships on vanished interfaces against a small limit until they are dropped.
        _joined.Except(wanted).ToList().ForEach(channel => SetMembership(channel, SocketOptionName.DropMembership));
        wanted.Except(_joined).ToList().ForEach(channel => SetMembership(channel, SocketOptionName.AddMembership));
        _joined.Clear();
        _joined.UnionWith(wanted);
        return links;
    }

    public void Start(Action<byte[], Channel, IPEndPoint> received)
    {
        foreach (var (family, socket) in _sockets)
        {
            socket.Start(
                (datagram, source, packet) =>
                {
                    // A unicast query could come from beyond the link, and have us flood whoever it claims to be from.
                    if (packet.Address.GetAddressBytes().SequenceEqual(GroupOf(family).GetAddressBytes()))
                    {
                        received(datagram, new Channel(packet.Interface, family), source);
                    }
                }
            );
        }
    }

    public void Send(byte[] datagram, Channel channel, IPEndPoint? destination = null)
    {
        // For IPv4 the option takes an index in network byte order, and for IPv6 a plain one.
        var index =
            channel.Family == AddressFamily.InterNetwork
                ? IPAddress.HostToNetworkOrder(channel.LinkIndex)
                : channel.LinkIndex;
        _sockets
            .GetValueOrDefault(channel.Family)
            ?.Send(datagram, destination ?? new IPEndPoint(GroupOf(channel.Family), IMulticastNetwork.Port), socket =>
                socket.SetSocketOption(LevelOf(channel.Family), SocketOptionName.MulticastInterface, index)
            );
    }

    public void Dispose() => _sockets.Values.ToList().ForEach(socket => socket.Dispose());

    private static IPAddress GroupOf(AddressFamily family) => family == AddressFamily.InterNetwork ? GroupV4 : GroupV6;

    private static SocketOptionLevel LevelOf(AddressFamily family) =>
        family == AddressFamily.InterNetwork ? SocketOptionLevel.IP : SocketOptionLevel.IPv6;

    private void SetMembership(Channel channel, SocketOptionName change)
    {
        try
        {
            object group =
                channel.Family == AddressFamily.InterNetwork
                    ? new MulticastOption(GroupV4, channel.LinkIndex)
                    : new IPv6MulticastOption(GroupV6, channel.LinkIndex);
            _sockets.GetValueOrDefault(channel.Family)?.Socket.SetSocketOption(LevelOf(channel.Family), change, group);
        }
        catch (SocketException error)
        {
            _logger.Log(
                change == SocketOptionName.AddMembership ? LogLevel.Warning : LogLevel.Debug,
                "Multicast DNS does not work on interface {Index} ({Family}): {Reason}",
                channel.LinkIndex,
                channel.Family,
                error.Message
            );
        }
    }
}
