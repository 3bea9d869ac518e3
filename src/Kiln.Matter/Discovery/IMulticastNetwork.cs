using System.Net;
using System.Net.Sockets;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Discovery;

/// <summary>One address family on one interface. Each has its own listeners, and so its own traffic.</summary>
internal readonly record struct Channel(int LinkIndex, AddressFamily Family)
{
    public static HashSet<Channel> Of(IEnumerable<NetworkLink> links) =>
        [.. links.SelectMany(link => link.Addresses.Select(address => new Channel(link.Index, address.AddressFamily)))];
}

/// <summary>The multicast DNS port on each of a machine's interfaces.</summary>
internal interface IMulticastNetwork : IDisposable
{
    const int Port = 5353;

    /// <summary>Looks at the interfaces again, and listens on any new one.</summary>
    IReadOnlyList<NetworkLink> Refresh();

    /// <param name="received">Is called on any thread, for packets sent to the multicast group.</param>
    void Start(Action<byte[], Channel, IPEndPoint> received);

    /// <param name="destination">Null for the multicast group.</param>
    void Send(byte[] datagram, Channel channel, IPEndPoint? destination = null);
}
