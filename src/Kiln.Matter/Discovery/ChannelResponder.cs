using System.Net;
using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Discovery;

/// <summary>Answers and announces a set of records on one channel, as RFC 6762 asks.</summary>
internal sealed class ChannelResponder : IDisposable
{
    private const int AnnouncementCount = 3;
    private const uint PlainDnsTtl = 10;

    private static readonly TimeSpan RepeatLimit = TimeSpan.FromSeconds(1);

    private readonly EventLoop _loop;
    private readonly IMulticastNetwork _network;
    private readonly Channel _channel;
    private readonly Dictionary<DnsRecord, TimeSpan> _lastMulticast = [];
    private readonly HashSet<DnsRecord> _asked = [];
    private readonly LoopTimer _answerTimer;
    private readonly LoopTimer _announceTimer;
    private IReadOnlyList<DnsRecord> _records = [];
    private HashSet<string> _names = [];
    private int _announcements;

    public ChannelResponder(EventLoop loop, IMulticastNetwork network, Channel channel)
    {
        (_loop, _network, _channel) = (loop, network, channel);
        _answerTimer = new LoopTimer(loop, AnswerByMulticast);
        _announceTimer = new LoopTimer(loop, Announce);
    }

    /// <summary>Says goodbye for the records that are gone, and announces the rest if any is new.</summary>
    public void Publish(IReadOnlyList<DnsRecord> records)
    {
        var (gone, hasNew) = (_records.Except(records).ToList(), records.Except(_records).Any());
        _records = records;
        _names = records.Select(record => record.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        _asked.ExceptWith(gone);
        gone.ForEach(record => _lastMulticast.Remove(record));
        // The list of service types is shared with other nodes, for which it is still true.
        Send(
            [.. gone.Where(record => record.Target?.StartsWith('_') != true).Select(record => record with { Ttl = 0 })],
            withRelated: false
        );
        if (hasNew)
        {
            _announcements = 0;
            Announce();
        }
    }

    public void Answer(DnsMessage query, IPEndPoint source)
    {
        // One process may hold a thousand responders, nearly all of which have nothing to say.
        if (!query.Questions.Any(question => _names.Contains(question.Name)))
        {
            return;
        }

        var answers = _records
            .Where(record => query.Questions.Any(question => question.IsAnsweredBy(record)))
            .Where(record => !query.Answers.Any(known => known.Equals(record) && known.Ttl >= record.Ttl / 2))
            .ToList();
        if (answers.Count == 0)
        {
            return;
        }

        if (source.Port != IMulticastNetwork.Port)
        {
            Send(answers, withRelated: true, source, query);
            return;
        }

        if (query.Questions.Any(question => question.WantsUnicast))
        {
            Send(answers, withRelated: true, source);
        }

        // Multicast as well: of the programs that share port 5353 on the asker's machine, only one gets a unicast reply.
        _asked.UnionWith(answers);
        if (!answers.All(record => record.IsShared))
        {
            AnswerByMulticast();
        }
        else if (!_answerTimer.IsRunning)
        {
            // Every node on the link may be about to answer.
            _answerTimer.Start(TimeSpan.FromMilliseconds(_loop.Jitter.Next(20, 120)));
        }
    }

    public void Dispose()
    {
        _answerTimer.Dispose();
        _announceTimer.Dispose();
    }

    private void Announce()
    {
        Multicast([.. _records]);
        if (++_announcements < AnnouncementCount)
        {
            _announceTimer.Start(RepeatLimit * _announcements);
        }
    }

    // An answer that went out within the last second is held back, not dropped: the asker may have just started.
    private void AnswerByMulticast()
    {
        TimeSpan Wait(DnsRecord record) =>
            _lastMulticast.TryGetValue(record, out var last) ? last + RepeatLimit - _loop.Now : TimeSpan.Zero;
        Multicast([.. _asked.Where(record => Wait(record) <= TimeSpan.Zero)]);
        if (_asked.Count > 0)
        {
            _answerTimer.Start(_asked.Min(Wait));
        }
    }

    private void Multicast(List<DnsRecord> answers)
    {
        _asked.ExceptWith(answers);
        answers.ForEach(record => _lastMulticast[record] = _loop.Now);
        Send(answers, withRelated: true);
    }

    /// <param name="plainQuery">The query of a resolver that is not a multicast one, which wants it echoed.</param>
    private void Send(
        List<DnsRecord> answers,
        bool withRelated,
        IPEndPoint? destination = null,
        DnsMessage? plainQuery = null
    )
    {
        if (answers.Count == 0)
        {
            return;
        }

        DnsRecord[] Aged(IEnumerable<DnsRecord> records) =>
            [.. records.Select(record => plainQuery is null ? record : record with { Ttl = PlainDnsTtl })];
        var questions = plainQuery?.Questions.Where(question => answers.Any(question.IsAnsweredBy)).Distinct().ToList()
            ?? [];
        var datagram = new DnsMessage(
            true,
            questions,
            Aged(answers),
            Aged(withRelated ? Related(answers) : []),
            plainQuery?.Id ?? 0
        ).Encode(forPlainDns: plainQuery is not null);
        if (datagram.Length <= Message.MaxDatagram || answers.Count == 1)
        {
            _network.Send(datagram, _channel, destination);
            return;
        }

        Send(answers[..(answers.Count / 2)], withRelated, destination, plainQuery);
        Send(answers[(answers.Count / 2)..], withRelated, destination, plainQuery);
    }

    // What the asker would ask next: a pointer's service, and a service's text and addresses.
    private IEnumerable<DnsRecord> Related(List<DnsRecord> answers)
    {
        List<DnsRecord> Following(List<DnsRecord> known) =>
            _records
                .Where(record =>
                    !record.IsShared
                    && known.Any(from => DnsName.Same(from.Target, record.Name) || DnsName.Same(from.Name, record.Name))
                )
                .ToList();
        return Following(Following(answers)).Except(answers);
    }
}
