using System.ComponentModel;
using System.Net.Sockets;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Discovery;
using Kiln.Matter.Runtime;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;
using Kiln.Releases;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Ota;

/// <summary>What serving needs of this machine. Its probes have a hop limit of 0, and so never leave it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class NetworkChecks
{
    private static readonly TimeSpan EchoTime = TimeSpan.FromMilliseconds(300),
        AnswerTime = TimeSpan.FromSeconds(3);

    public static async Task<IEnumerable<Diagnosis>> RunAsync(Examination examination)
    {
        try
        {
            var host = NodeStore.RunningIn(Path.Join(examination.State.Path, OtaProvider.FolderName));
            var mdns = new MdnsPort(
                new EventLoop(TimeProvider.System, NullLogger.Instance),
                new MulticastSockets(null, NullLogger.Instance, staysOnHost: true)
            );
            return await mdns.Loop.RunAsync<IEnumerable<Diagnosis>>(async () =>
            {
                using (mdns)
                {
                    mdns.Start();
                    return
                    [
                        Ipv6(mdns),
                        await MulticastAsync(mdns, examination.Cancellation),
                        Port(host is not null),
                        await AdvertisementAsync(mdns, host, examination.Cancellation),
                    ];
                }
            });
        }
        catch (KilnException error)
        {
            return [new("network", Health.Warning, error.Message.TrimEnd('.'))];
        }
    }

    private static string NamesOf(IEnumerable<NetworkLink> links) => string.Join(", ", links.Select(link => link.Name));

    private static Diagnosis Ipv6(MdnsPort mdns) =>
        mdns.Links.Where(link => !link.IsLoopback && link.AddressesOf(AddressFamily.InterNetworkV6).Any()).ToList()
            is [_, ..] able
            ? new("IPv6", Health.Ok, $"on {NamesOf(able)}")
            : new(
                "IPv6",
                Health.Warning,
                "no interface has an IPv6 address, so only virtual boards can be reached",
                "Turn IPv6 on; a link-local address is enough."
            );

    private static async Task<Diagnosis> MulticastAsync(MdnsPort mdns, CancellationToken cancellation)
    {
        var probe = new DnsQuestion($"kiln-{Random.Shared.Next():x}.local", DnsType.Txt);
        HashSet<int> heard = [];
        mdns.Queried += (query, channel, _) =>
            heard.UnionWith(query.Questions.Contains(probe) ? [channel.LinkIndex] : []);
        mdns.Ask([probe]);
        await mdns.Loop.DelayAsync(EchoTime, cancellation);
        return mdns.Links.Where(link => !heard.Contains(link.Index)).ToList() is [_, ..] deaf
            ? new(
                "multicast",
                Health.Warning,
                $"multicast DNS does not arrive on {NamesOf(deaf)}",
                "Allow UDP port 5353 in the firewall."
            )
            : new("multicast", Health.Ok, $"multicast DNS arrives on {NamesOf(mdns.Links)}");
    }

    private static Diagnosis Port(bool isServing)
    {
        const string Name = "Matter port";
        try
        {
            new UdpTransport(
                NodeOptions.DefaultPort,
                new InterfaceFilter(null, TimeProvider.System),
                ownThreads: false,
                NullLogger.Instance
            ).Dispose();
            return new(Name, Health.Ok, $"UDP {NodeOptions.DefaultPort} is free");
        }
        catch (PortUnavailableException)
        {
            return isServing
                ? new(Name, Health.Ok, $"UDP {NodeOptions.DefaultPort} is in use, and Kiln is serving")
                : new(
                    Name,
                    Health.Warning,
                    $"UDP {NodeOptions.DefaultPort} is in use by another program",
                    "Give 'kiln serve' another with --port."
                );
        }
    }

    private static async Task<Diagnosis> AdvertisementAsync(MdnsPort mdns, string? host, CancellationToken cancellation)
    {
        const string Name = "advertisement";
        if (host is null)
        {
            return new(Name, Health.Absent, "'kiln serve' is not running on this state");
        }

        using ServiceSearch paired = ServiceSearch.Browse(mdns, ServiceInstance.OperationalService),
            pairable = ServiceSearch.Browse(mdns, ServiceInstance.CommissionableService);
        bool IsOurs(DiscoveredNode node) => DnsName.Same(node.Host, $"{host}.local");
        return
            (await paired.FirstAsync(IsOurs, AnswerTime, cancellation) ?? pairable.Found.FirstOrDefault(IsOurs))
                is { } found
            ? new(Name, Health.Ok, $"the provider answers as {found.Instance}, on port {found.Addresses[0].Port}")
            : new(
                Name,
                Health.Warning,
                "the provider is running, but does not answer multicast DNS",
                "If it is unpaired, its pairing window has closed: start it again."
            );
    }
}
