using System.Net;
using System.Net.NetworkInformation;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Discovery;

/// <summary>Advertises a node's services on every interface, each with that interface's own addresses.</summary>
internal sealed class MdnsResponder : IDisposable
{
    /// <summary>Polled, because .NET's change notification misses IPv6 addresses on Linux.</summary>
    public static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(3);

    private const int MaxAddressesPerLink = 16;

    private readonly EventLoop _loop;
    private readonly IMulticastNetwork _network;
    private readonly string _host;
    private readonly int _port;
    private readonly Dictionary<Channel, ChannelResponder> _channels = [];
    private readonly LoopTimer _pollTimer;
    private IReadOnlyList<ServiceInstance> _services = [];

    public MdnsResponder(EventLoop loop, IMulticastNetwork network, string hostName, int port)
    {
        (_loop, _network, _host, _port) = (loop, network, $"{hostName}.local", port);
        _pollTimer = new LoopTimer(loop, Poll);
    }

    public event Action? LinksChanged;

    public IReadOnlyList<NetworkLink> Links { get; private set; } = [];

    public void Start()
    {
        Poll();
        _network.Start((datagram, channel, source) => _loop.PostUnlessBehind(() => Receive(datagram, channel, source)));
    }

    public void Advertise(IReadOnlyList<ServiceInstance> services)
    {
        _services = services;
        foreach (var (channel, responder) in _channels)
        {
            responder.Publish(RecordsFor(Links.First(link => link.Index == channel.LinkIndex)));
        }
    }

    public void Dispose()
    {
        Advertise([]);
        _channels.Values.ToList().ForEach(responder => responder.Dispose());
        _channels.Clear();
        _pollTimer.Dispose();
        _network.Dispose();
    }

    private DnsRecord[] RecordsFor(NetworkLink link) =>
        _services.Count == 0
            ? []
            :
            [
                .. _services.SelectMany(service => service.Records(_host, _port)).Distinct(),
                .. link.Addresses.Take(MaxAddressesPerLink).Select(address => DnsRecord.Address(_host, address)),
            ];

    private void Receive(byte[] datagram, Channel channel, IPEndPoint source)
    {
        if (
            _channels.TryGetValue(channel, out var responder)
            && DnsMessage.Parse(datagram) is { IsResponse: false } query
        )
        {
            responder.Answer(query, source);
        }
    }

    private void Poll()
    {
        _pollTimer.Start(PollInterval);
        try
        {
            var links = _network.Refresh();
            if (links.Count != Links.Count || !links.All(link => Links.Any(link.SameAs)))
            {
                Adopt(links);
            }
        }
        catch (NetworkInformationException error)
        {
            _loop.Logger.LogDebug("Cannot list the network interfaces: {Reason}", error.Message);
        }
    }

    private void Adopt(IReadOnlyList<NetworkLink> links)
    {
        Links = links;
        var current = Channel.Of(links);
        foreach (var gone in _channels.Keys.Except(current).ToList())
        {
            _channels[gone].Dispose();
            _channels.Remove(gone);
        }

        foreach (var added in current.Except(_channels.Keys).ToList())
        {
            _channels[added] = new ChannelResponder(_loop, _network, added);
        }

        Advertise(_services);
        LinksChanged?.Invoke();
    }
}
