using System.Net;
using System.Net.NetworkInformation;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Discovery;

/// <summary>The multicast DNS traffic and the interfaces of a machine, shared by all of a loop's nodes.</summary>
internal sealed class MdnsPort : IDisposable
{
    // Polled, because .NET's change notification misses IPv6 addresses on Linux.
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(3);

    private readonly LoopTimer _pollTimer;

    public MdnsPort(EventLoop loop, IMulticastNetwork network)
    {
        (Loop, Network) = (loop, network);
        _pollTimer = new LoopTimer(loop, Poll);
    }

    public event Action? LinksChanged;

    public event Action<DnsMessage, Channel, IPEndPoint>? Queried;

    public event Action<DnsMessage, Channel>? Answered;

    public EventLoop Loop { get; }

    public IMulticastNetwork Network { get; }

    public IReadOnlyList<NetworkLink> Links { get; private set; } = [];

    public void Start()
    {
        Poll();
        Network.Start((datagram, channel, source) => Loop.PostUnlessBehind(() => Receive(datagram, channel, source)));
    }

    public void Ask(IReadOnlyList<DnsQuestion> questions)
    {
        var datagram = new DnsMessage(IsResponse: false, questions, [], []).Encode();
        foreach (var channel in Channel.Of(Links))
        {
            Network.Send(datagram, channel);
        }
    }

    public void Dispose()
    {
        _pollTimer.Dispose();
        Network.Dispose();
    }

    private void Receive(byte[] datagram, Channel channel, IPEndPoint source)
    {
        if (!Links.Any(link => link.Index == channel.LinkIndex) || DnsMessage.Parse(datagram) is not { } message)
        {
            return;
        }

        if (message.IsResponse)
        {
            Answered?.Invoke(message, channel);
        }
        else
        {
            Queried?.Invoke(message, channel, source);
        }
    }

    private void Poll()
    {
        _pollTimer.Start(PollInterval);
        try
        {
            var links = Network.Refresh();
            if (links.Count != Links.Count || !links.All(link => Links.Any(link.SameAs)))
            {
                Links = links;
                LinksChanged?.Invoke();
            }
        }
        catch (NetworkInformationException error)
        {
            Loop.Logger.LogDebug("Cannot list the network interfaces: {Reason}", error.Message);
        }
    }
}
