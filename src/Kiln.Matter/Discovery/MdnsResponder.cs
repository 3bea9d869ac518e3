using System.Net;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Discovery;

/// <summary>Advertises a node's services on every interface, each with that interface's own addresses.</summary>
internal sealed class MdnsResponder(MdnsPort mdns, string hostName, int port) : IDisposable
{
    private const int MaxAddressesPerLink = 16;

    private readonly Dictionary<Channel, ChannelResponder> _channels = [];
    private readonly string _host = $"{hostName}.local";
    private IReadOnlyList<ServiceInstance> _services = [];

    public void Start()
    {
        mdns.Queried += Answer;
        mdns.LinksChanged += FollowLinks;
        FollowLinks();
    }

    public void Advertise(IReadOnlyList<ServiceInstance> services)
    {
        _services = services;
        foreach (var (channel, responder) in _channels)
        {
            responder.Publish(RecordsFor(mdns.Links.First(link => link.Index == channel.LinkIndex)));
        }
    }

    /// <summary>Stops without a goodbye. Advertise nothing first to say one.</summary>
    public void Dispose()
    {
        mdns.Queried -= Answer;
        mdns.LinksChanged -= FollowLinks;
        _channels.Values.ToList().ForEach(responder => responder.Dispose());
        _channels.Clear();
    }

    private DnsRecord[] RecordsFor(NetworkLink link) =>
        _services.Count == 0
            ? []
            :
            [
                .. _services.SelectMany(service => service.Records(_host, port)).Distinct(),
                .. link.Addresses.Take(MaxAddressesPerLink).Select(address => DnsRecord.Address(_host, address)),
            ];

    private void Answer(DnsMessage query, Channel channel, IPEndPoint source) =>
        _channels.GetValueOrDefault(channel)?.Answer(query, source);

    private void FollowLinks()
    {
        var current = Channel.Of(mdns.Links);
        foreach (var gone in _channels.Keys.Except(current).ToList())
        {
            _channels[gone].Dispose();
            _channels.Remove(gone);
        }

        foreach (var added in current.Except(_channels.Keys).ToList())
        {
            _channels[added] = new ChannelResponder(mdns.Loop, mdns.Network, added);
        }

        Advertise(_services);
    }
}
