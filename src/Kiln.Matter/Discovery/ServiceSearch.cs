using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Kiln.Core;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Discovery;

/// <summary>
/// One search of the network. It starts from nothing, so that a node which has moved is never looked for at its old
/// address, and asks again at growing intervals for whatever it still lacks.
/// </summary>
internal sealed class ServiceSearch : IDisposable
{
    private const int MaxNames = 4096;
    private const int MaxAddresses = 16;
    private const int MaxQuestions = 12;

    private static readonly TimeSpan MaxInterval = TimeSpan.FromSeconds(4);

    private readonly MdnsPort _mdns;
    private readonly string _service;
    private readonly string? _browse;
    private readonly Dictionary<string, Instance> _instances = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, HashSet<IPAddress>> _hosts = new(StringComparer.OrdinalIgnoreCase);
    private readonly LoopTimer _askTimer;
    private readonly Signal _news;
    private TimeSpan _interval = TimeSpan.FromSeconds(1);
    private bool _followedUp;

    private ServiceSearch(MdnsPort mdns, string service, string? browse, string? instance)
    {
        (_mdns, _service, _browse) = (mdns, service, browse);
        (_askTimer, _news) = (new LoopTimer(mdns.Loop, Ask), new Signal(mdns.Loop));
        if (instance is not null)
        {
            _instances[$"{instance}.{service}"] = new();
        }

        mdns.Answered += Hear;
        Ask();
    }

    public event Action? Changed;

    public IEnumerable<DiscoveredNode> Found =>
        _instances
            .Where(entry => entry.Value.Host is { } host && _hosts[host].Count > 0)
            .Select(entry => new DiscoveredNode(
                entry.Key[..^(_service.Length + 1)],
                entry.Value.Host!,
                [
                    .. _hosts[entry.Value.Host!]
                        .OrderBy(Remoteness)
                        .Select(address => new IPEndPoint(address, entry.Value.Port)),
                ],
                entry.Value.Text ?? []
            ));

    /// <param name="subtype">Such as _L3840.</param>
    public static ServiceSearch Browse(MdnsPort mdns, string service, string? subtype = null) =>
        new(mdns, service, subtype is null ? service : $"{subtype}._sub.{service}", null);

    public static ServiceSearch Resolve(MdnsPort mdns, PeerId peer) =>
        new(mdns, ServiceInstance.OperationalService, null, peer.ToString());

    /// <summary>The first node that fits, or null if there is none in time.</summary>
    public async Task<DiscoveredNode?> FirstAsync(
        Func<DiscoveredNode, bool> fits,
        TimeSpan limit,
        CancellationToken cancellation
    )
    {
        var deadline = _mdns.Loop.Now + limit;
        while (!Found.Any(fits) && _mdns.Loop.Now < deadline)
        {
            await _news.WaitAsync(deadline - _mdns.Loop.Now, cancellation);
        }

        return Found.FirstOrDefault(fits);
    }

    public void Dispose()
    {
        _mdns.Answered -= Hear;
        _askTimer.Dispose();
        _news.Dispose();
    }

    // Matter requires IPv6 and only allows IPv4, which devices often advertise without serving it.
    private static int Remoteness(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetwork ? 3
        : IPAddress.IsLoopback(address) ? 0
        : address.IsIPv6LinkLocal ? 1
        : 2;

    private static Dictionary<string, string> ParseText(byte[] data)
    {
        Dictionary<string, string> entries = new(StringComparer.OrdinalIgnoreCase);
        for (var reader = new BufferReader(data); reader.Remaining > 0;)
        {
            if (Encoding.UTF8.GetString(reader.ReadBytes(reader.ReadByte())).Split('=', 2) is [var key, var value])
            {
                entries.TryAdd(key, value);
            }
        }

        return entries;
    }

    private IEnumerable<DnsQuestion> Missing() =>
        _instances
            .Where(entry => entry.Value.Host is null || entry.Value.Text is null)
            .SelectMany(entry => new DnsQuestion[] { new(entry.Key, DnsType.Srv), new(entry.Key, DnsType.Txt) })
            .Concat(
                _hosts
                    .Where(host => host.Value.Count == 0)
                    .SelectMany(host => new DnsQuestion[] { new(host.Key, DnsType.Aaaa), new(host.Key, DnsType.A) })
            );

    private void Ask()
    {
        _askTimer.Start(_interval);
        (_interval, _followedUp) = (_interval * 2 < MaxInterval ? _interval * 2 : MaxInterval, false);
        Send(_browse is null ? Missing() : Missing().Prepend(new(_browse, DnsType.Ptr)));
    }

    private void Send(IEnumerable<DnsQuestion> questions)
    {
        if (questions.Take(MaxQuestions).ToList() is [_, ..] some)
        {
            _mdns.Ask(some);
        }
    }

    private void Hear(DnsMessage response, Channel channel)
    {
        // Each kind makes the next relevant: a pointer names an instance, whose service record names a host.
        var learnt = false;
        foreach (
            var record in response
                .Answers.Concat(response.Additional)
                .OrderBy(record =>
                    record.Type switch
                    {
                        DnsType.Ptr => 0,
                        DnsType.Srv => 1,
                        _ => 2,
                    }
                )
        )
        {
            learnt |= Learn(record, channel);
        }

        if (!learnt)
        {
            return;
        }

        if (!_followedUp && Missing().Any())
        {
            _followedUp = true;
            Send(Missing());
        }

        _news.Set();
        Changed?.Invoke();
    }

    private bool Learn(DnsRecord record, Channel channel)
    {
        switch (record.Type)
        {
            case DnsType.Ptr
                when DnsName.Same(record.Name, _browse)
                    && record.Target!.EndsWith($".{_service}", StringComparison.OrdinalIgnoreCase):
                return record.Ttl == 0
                    ? _instances.Remove(record.Target)
                    : _instances.Count < MaxNames && _instances.TryAdd(record.Target, new());
            case DnsType.Srv when _instances.TryGetValue(record.Name, out var instance) && _hosts.Count < MaxNames:
                (instance.Host, instance.Port) = (
                    record.Ttl == 0 ? null : record.Target,
                    BinaryPrimitives.ReadUInt16BigEndian(record.Data.AsSpan(4))
                );
                _hosts.TryAdd(record.Target!, []);
                return true;
            case DnsType.Txt when record.Ttl > 0 && _instances.TryGetValue(record.Name, out var instance):
                instance.Text = ParseText(record.Data);
                return true;
            case DnsType.A
            or DnsType.Aaaa when record.Data.Length is 4 or 16 && _hosts.TryGetValue(record.Name, out var addresses):
                var address = new IPAddress(record.Data);
                address = address.IsIPv6LinkLocal ? new IPAddress(record.Data, channel.LinkIndex) : address;
                return record.Ttl == 0
                    ? addresses.Remove(address)
                    : addresses.Count < MaxAddresses && addresses.Add(address);
            default:
                return false;
        }
    }

    private sealed class Instance
    {
        public string? Host { get; set; }

        public ushort Port { get; set; }

        public Dictionary<string, string>? Text { get; set; }
    }
}
