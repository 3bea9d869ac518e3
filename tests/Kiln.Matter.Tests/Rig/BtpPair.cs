using Kiln.Matter.Btp;

namespace Kiln.Matter.Tests;

/// <summary>Two sessions on a link with seeded delays, which checks each segment against the protocol's rules.</summary>
internal sealed class BtpPair
{
    private readonly Random _random;
    private readonly BtpTerms _terms;

    public BtpPair(BtpTerms terms, int seed)
    {
        (_terms, _random) = (terms, new(seed));
        Network.Do(() =>
        {
            Central.Open(new(Network.Loop, terms, isDevice: false, bytes => Carry(Central, Device, bytes)));
            Device.Open(new(Network.Loop, terms, isDevice: true, bytes => Carry(Device, Central, bytes)));
        });
    }

    public MemoryNetwork Network { get; } = new();

    public End Central { get; } = new();

    public End Device { get; } = new() { Segments = 1 };

    /// <summary>After this many segments the link carries nothing more, and says nothing of it.</summary>
    public int SilentAfter { get; init; } = int.MaxValue;

    public int Carried { get; private set; }

    public List<string> Violations { get; } = [];

    public void SendBothWays(int count, int longest) =>
        Network.Do(() =>
        {
            for (var index = 0; index < 2 * count; index++)
            {
                var end = index % 2 == 0 ? Central : Device;
                end.Sent.Add(Seeded.Bytes(_random.Next(1, longest + 1), _random.Next()));
                end.Session.Send(end.Sent[^1], default);
            }
        });

    public void RunUntil(Func<bool> done)
    {
        for (var step = 0; !done() && step < 20_000; step++)
        {
            Network.Clock.Advance(TimeSpan.FromMilliseconds(100));
        }
    }

    public void AssertAllArrives()
    {
        RunUntil(() => Central.Got.Count == Device.Sent.Count && Device.Got.Count == Central.Sent.Count);
        Assert.That(Violations, Is.Empty, $"{_terms}");
        Assert.That((Central.Reason, Device.Reason), Is.EqualTo(((string)null, (string)null)), $"{_terms}");
        Assert.That(
            Central.Got.Select(Convert.ToHexString),
            Is.EqualTo(Device.Sent.Select(Convert.ToHexString)),
            $"{_terms}"
        );
        Assert.That(
            Device.Got.Select(Convert.ToHexString),
            Is.EqualTo(Central.Sent.Select(Convert.ToHexString)),
            $"{_terms}"
        );
    }

    private void Carry(End from, End to, byte[] bytes)
    {
        var segment = BtpSegment.Parse(bytes);
        var slotsLeft = _terms.Window - (++from.Segments - from.Acknowledged);
        Check(bytes.Length <= _terms.SegmentSize, "a segment is too long");
        Check(segment.Sequence == (byte)(from.Segments - 1), "a sequence number is skipped");
        Check(slotsLeft >= (segment.Acknowledged is null ? 1 : 0), "the window is overrun");
        Check(!from.IsWriting, "two writes are in flight");
        from.IsWriting = true;
        if (Carried++ >= SilentAfter)
        {
            return;
        }

        After(() =>
        {
            if (segment.Acknowledged is { } number)
            {
                var news = (byte)(number + 1 - to.Acknowledged);
                Check(news > 0, "an acknowledgement is repeated, which the Matter SDK refuses");
                to.Acknowledged += news;
            }

            to.Session.Receive(bytes);
            After(() =>
            {
                from.IsWriting = false;
                from.Session.Transmitted();
            });
        });
    }

    private void After(Action work) =>
        Network.After(TimeSpan.FromMilliseconds(_random.Next(1, 30)), () => Network.Loop.Post(work));

    private void Check(bool holds, string violation)
    {
        if (!holds)
        {
            Violations.Add(violation);
        }
    }

    internal sealed class End
    {
        public BtpSession Session { get; private set; }

        public List<byte[]> Sent { get; } = [];

        public List<byte[]> Got { get; } = [];

        public string Reason { get; private set; }

        public int Segments { get; set; }

        public int Acknowledged { get; set; }

        public bool IsWriting { get; set; }

        public void Open(BtpSession session)
        {
            Session = session;
            session.Received += Got.Add;
            session.Closed += reason => Reason = reason;
        }
    }
}
