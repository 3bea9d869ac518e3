namespace Kiln.Matter.Tests;

internal class MessagingTests : ProviderRig
{
    [TestCase(0, 300)]
    [TestCase(10, 5000)]
    public void A_message_is_sent_five_times_with_the_specified_back_off(int silentSeconds, int interval)
    {
        var client = NewAdministrator();
        client.Session.Peer = new(TimeSpan.FromSeconds(5), TimeSpan.FromMilliseconds(300), TimeSpan.FromSeconds(8));
        Network.Wait(silentSeconds);
        Network.Link = _ => [];
        Network.Sent.Clear();

        Assert.That(() => client.Read(Client.NodeLabel), Throws.Exception.Message.Contains("none of 5 tries"));

        var gaps = Network
            .Sent.Zip(Network.Sent.Skip(1), (first, second) => (second.Time - first.Time).TotalMilliseconds)
            .ToList();
        Assert.That(gaps, Has.Count.EqualTo(4));
        foreach (var (gap, factor) in gaps.Zip(new[] { 1.1, 1.1, 1.76, 2.816 }))
        {
            Assert.That(gap, Is.InRange(interval * factor, (interval * factor * 1.25) + 21));
        }
    }

    [Test]
    public void The_intervals_that_a_peer_states_in_its_handshake_are_used()
    {
        var client = NewClient();
        Network.Link = packet => packet.To.Equals(MemoryNetwork.AddressOf(1)) ? [TimeSpan.Zero] : [];

        Network.Do(() =>
            client
                .BeginHandshake()
                .Send(
                    Handshake.PbkdfRequest,
                    TlvWriter.Encode(writer =>
                        writer
                            .Bytes(1, new byte[32])
                            .UInt(2, 1)
                            .UInt(3, 0)
                            .Boolean(4, false)
                            .StartStructure(5)
                            .UInt(2, 2000)
                            .End()
                    ),
                    reliable: false
                )
        );
        Network.Wait(3);

        Assert.That((Network.Sent[2].Time - Network.Sent[1].Time).TotalMilliseconds, Is.InRange(2200, 2771));
    }

    [Test]
    public void A_replayed_command_is_acknowledged_to_its_sender_but_not_run_again()
    {
        var client = NewAdministrator();
        Network.Sent.Clear();
        client.Invoke(0x29, 4, writer => writer.Bytes(0, new byte[8]).UInt(1, 2));
        var command = Network.Sent[0];
        Network.Sent.Clear();

        Network.Inject(command.Data, MemoryNetwork.AddressOf(66), command.To);

        Assert.That(Transfers, Is.EqualTo(new[] { "applied" }));
        Assert.That(Network.Sent.Single().To, Is.EqualTo(command.From));
    }

    [Test]
    public void Commissioning_succeeds_when_packets_are_lost_repeated_and_reordered([Range(1, 5)] int seed)
    {
        var random = new Random(seed);
        TimeSpan Delay() => TimeSpan.FromMilliseconds(random.Next(400));
        var lastWasLost = false;
        Network.Link = _ =>
            (lastWasLost = !lastWasLost && random.Next(8) == 0) ? []
            : random.Next(4) == 0 ? [Delay(), Delay()]
            : [Delay()];

        var reports = NewAdministrator().Reports(default);
        Network.Wait(60);

        Assert.That(reports.Select(report => report.Path), Is.Unique.And.Contains(Client.Acl));
        Assert.That(Node.Messenger.Sessions.Secure.Select(session => session.ExchangeCount), Is.EqualTo(new[] { 0 }));
    }

    [Test]
    public void Damaged_datagrams_break_nothing_and_take_bounded_memory()
    {
        var client = NewAdministrator();
        client.OpenWindow();
        Network.Link = packet => packet.To.Equals(MemoryNetwork.AddressOf(66)) ? [] : [TimeSpan.Zero];

        foreach (var packet in Network.Sent.Where(packet => packet.To.Equals(MemoryNetwork.AddressOf(1))).ToList())
        {
            foreach (var (index, damaged) in Seeded.Mutations(packet.Data).Index().Where(item => item.Index % 4 == 0))
            {
                // A new sender each time, or all but the first would be dropped as duplicates.
                BitConverter.TryWriteBytes(
                    damaged.AsSpan(Math.Min(8, damaged.Length)),
                    index + packet.Data.Length * 1000
                );
                Network.Inject(damaged, MemoryNetwork.AddressOf(66), packet.To);
            }
        }

        Network.Wait(60);
        Assert.That(Node.Messenger.Sessions.Unsecured, Has.Count.AtMost(SessionTable.MaxUnsecured));
        Assert.That(Node.Messenger.Sessions.Unsecured.Sum(session => session.ExchangeCount), Is.Zero);
        Assert.That(client.Case().Read(Client.NodeLabel).AsString(), Is.Empty);
    }

    [Test]
    public void Handshakes_that_are_never_finished_hold_only_a_few_places_for_a_while()
    {
        var client = NewAdministrator();
        var sigma1 = Network.Sent.First(packet =>
            packet.Data is [4, 0, 0, ..] && packet.Data[17] == Handshake.Sigma1.Opcode
        );
        var before = Network.Sent.Count;

        for (var sender = 0; sender < 500; sender++)
        {
            Network.Inject(
                [.. sigma1.Data[..8], .. BitConverter.GetBytes((long)sender), .. sigma1.Data[16..]],
                MemoryNetwork.AddressOf(66),
                sigma1.To
            );
        }

        Assert.That(
            Network.Sent.Skip(before).Count(packet => packet.Data[17] == Handshake.Sigma2.Opcode),
            Is.EqualTo(CaseResponder.MaxOpenHandshakes)
        );
        Assert.That(client.Read(Client.NodeLabel).AsString(), Is.Empty, "a session that stands is not disturbed");
        Network.Wait(10);
        Assert.That(client.Case().Read(Client.NodeLabel).AsString(), Is.Empty);
    }

    [Test]
    public void One_peer_cannot_fill_the_session_table()
    {
        var client = NewAdministrator();

        for (var count = 0; count < 20; count++)
        {
            client.Case();
        }

        Assert.That(Node.Messenger.Sessions.Secure, Has.Count.EqualTo(SessionTable.MaxPerPeer));
    }

    [TestCase(true, new uint[] { 10, 10, 12, 11, 11, 44, 12, 13, 11, 100, 67, 68 }, "+-++-+-+-+-+")]
    [TestCase(true, new uint[] { uint.MaxValue, 0 }, "+-")]
    [TestCase(false, new uint[] { uint.MaxValue, 0, uint.MaxValue, 1000, 5, 5 }, "++-++-")]
    public void The_replay_window_takes_each_counter_once(bool encrypted, uint[] counters, string expected)
    {
        var window = new ReplayWindow(encrypted);

        Assert.That(
            string.Concat(counters.Select(counter => window.Accept(counter) ? '+' : '-')),
            Is.EqualTo(expected)
        );
    }
}
