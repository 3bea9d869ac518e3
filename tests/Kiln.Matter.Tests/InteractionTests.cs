using static Kiln.Matter.Interaction.InteractionMessages;

namespace Kiln.Matter.Tests;

internal class InteractionTests : ProviderRig
{
    private Client _client;

    [SetUp]
    public void Pair() => _client = NewAdministrator();

    [Test]
    public void A_wildcard_read_comes_in_chunks_and_has_each_listed_attribute_once()
    {
        var chunks = _client.Read(ReportQuery.For(default, Client.NodeLabel));

        var reports = chunks.SelectMany(chunk => chunk.Attributes).ToList();
        var listed = reports
            .Where(report => report.Path.Attribute == 0xFFFB)
            .SelectMany(report =>
                report.Value.Value.Members.Select(id => report.Path with { Attribute = id.AsUInt32() })
            );
        Assert.That(chunks, Has.Count.GreaterThan(2));
        Assert.That(reports.Select(report => report.Path), Is.EquivalentTo(listed));
        Assert.That(Network.Sent.Max(packet => packet.Data.Length), Is.AtMost(1232));
    }

    [TestCase(1, 0x28u, 0u, 0x7F)]
    [TestCase(0, 6u, 0u, 0xC3)]
    [TestCase(0, 0x28u, 99u, 0x86)]
    public void A_missing_path_gets_the_status_of_its_first_missing_part(
        int endpoint,
        uint cluster,
        uint attribute,
        int expected
    )
    {
        Assert.That(
            (int)_client.Reports(new((ushort)endpoint, cluster, attribute)).Single().Status.Code,
            Is.EqualTo(expected)
        );
    }

    [Test]
    public void Data_versions_spare_a_read_and_guard_a_write()
    {
        var version = _client.Reports(Client.NodeLabel).Single().DataVersion.Value;
        var cached = ReportQuery.For(Client.NodeLabel) with
        {
            KnownVersions = new HashSet<(ushort, uint, uint)> { (0, 0x28, version) },
        };
        Assert.That(_client.Read(cached).Single().Attributes, Is.Empty);

        _client.Write(Client.NodeLabel, writer => writer.String(default, "a"), version);

        Assert.That(_client.Read(cached).Single().Attributes, Has.Count.EqualTo(1));
        Assert.That(
            Refusal(() => _client.Write(Client.NodeLabel, writer => writer.String(default, "b"), version)).Code,
            Is.EqualTo(StatusCode.DataVersionMismatch)
        );
    }

    [Test]
    public void Bad_writes_and_commands_get_their_own_status()
    {
        Assert.That(
            Refusal(() => _client.Write(Client.NodeLabel, writer => writer.UInt(default, 1))).Code,
            Is.EqualTo(StatusCode.InvalidDataType)
        );
        Assert.That(
            Refusal(() => _client.Write(Client.NodeLabel, writer => writer.String(default, new('é', 17)))).Code,
            Is.EqualTo(StatusCode.ConstraintError)
        );
        Assert.That(
            Refusal(() => _client.Write(new(0, 0x28, 1), writer => writer.String(default, "x"))).Code,
            Is.EqualTo(StatusCode.UnsupportedWrite)
        );
        Assert.That(Refusal(() => _client.Invoke(0x29, 9)).Code, Is.EqualTo(StatusCode.UnsupportedCommand));
        Assert.That(Refusal(() => _client.Invoke(0x29, 0)).Code, Is.EqualTo(StatusCode.InvalidCommand));
    }

    [TestCase(2000, true, 0x94)]
    [TestCase(0, false, 0xC9)]
    public void A_timed_command_must_come_in_time_and_say_that_it_is_timed(int delay, bool flag, int expected)
    {
        var refusal = Refusal(() =>
            Network.Run(async () =>
            {
                using var exchange = _client.Session.OpenExchange();
                exchange.SendFields(TimedRequest, writer => writer.UInt(0, 1000));
                await exchange.ExpectSuccessAsync();
                await Task.Delay(TimeSpan.FromMilliseconds(delay), Network.Clock);
                exchange.SendFields(InvokeRequest, writer =>
                    new CommandPath(0, 0x3C, 2)
                        .Write(writer.Boolean(1, flag).StartArray(2).StartStructure(), 0)
                        .End()
                        .End()
                );
                await exchange.ReplyAsync(InvokeResponse);
            })
        );

        Assert.That((int)refusal.Code, Is.EqualTo(expected));
    }

    [Test]
    public void A_subscription_joins_quick_changes_and_keeps_alive_when_there_are_none()
    {
        var start = Network.Loop.Now;
        List<(int Second, string Label)> reports = [];
        Subscribe(ReportQuery.For(Client.NodeLabel), report =>
            reports.Add(
                (
                    (int)(Network.Loop.Now - start).TotalSeconds,
                    report.Single().Attributes.SingleOrDefault()?.Value?.AsString()
                )
            )
        );

        _client.Write(Client.NodeLabel, writer => writer.String(default, "first"));
        _client.Write(Client.NodeLabel, writer => writer.String(default, "second"));
        Network.Wait(63);

        Assert.That(reports, Is.EqualTo(new (int, string)[] { (0, ""), (2, "second"), (32, null), (62, null) }));
    }

    [Test]
    public void A_subscription_carries_each_event_once()
    {
        List<EventReport> events = [];
        Subscribe(ReportQuery.For() with { Events = [default] }, report =>
            events.AddRange(report.SelectMany(chunk => chunk.Events))
        );

        _client.WriteAcl(Client.Administers, Client.Administers);
        Network.Wait(40);

        Assert.That(events.Select(raised => raised.Path.Cluster), Is.EqualTo(new uint[] { 0x28, 0x33, 0x1F, 0x1F }));
        Assert.That(events.Select(raised => raised.Number), Is.Ordered.And.Unique);
    }

    [Test]
    public void A_subscription_ends_when_it_is_replaced_or_its_client_is_gone()
    {
        var first = Subscribe(ReportQuery.For(Client.NodeLabel), _ => { });
        Subscribe(ReportQuery.For(Client.NodeLabel), _ => { });
        Network.Wait(60);
        Assert.That((first.IsFaulted, Node.Interactions.SubscriptionCount), Is.EqualTo((true, 1)));

        Network.Link = _ => [];
        Network.Wait(60);

        Assert.That(Node.Interactions.SubscriptionCount, Is.Zero);
    }

    [Test]
    public void The_provider_names_itself_in_the_address_of_an_image()
    {
        Assert.That(_client.QueryImage()[2].AsString(), Is.EqualTo("bdx://0000000000001234/image"));
        Assert.That(_client.QueryImage(protocol: 2)[0].AsByte(), Is.EqualTo(3), "DownloadProtocolNotSupported");
    }

    [Test]
    public void Damaged_requests_are_answered_and_break_nothing()
    {
        var read = TlvWriter.Encode((ReportQuery.For(Client.Acl) with { Events = [new(0, 0x28, 0)] }).WriteRead);
        var write = TlvWriter.Encode(writer =>
            Client
                .NodeLabel.Write(writer.Boolean(1, false).StartArray(2).StartStructure(), 1)
                .String(2, "x")
                .End()
                .End()
        );
        var invoke = TlvWriter.Encode(writer =>
            new CommandPath(0, 0x3E, 11)
                .Write(writer.Boolean(1, false).StartArray(2).StartStructure(), 0)
                .StartStructure(1)
                .Bytes(0, _client.Authority.Certificate)
                .End()
                .End()
                .End()
        );
        _client.ArmFailSafe(900);
        foreach (var (type, sample) in new[] { (ReadRequest, read), (WriteRequest, write), (InvokeRequest, invoke) })
        {
            foreach (var damaged in Seeded.Mutations(sample))
            {
                Network.Run(async () =>
                {
                    using var exchange = _client.Session.OpenExchange();
                    exchange.Send(type, damaged);
                    await exchange.DeliveredAsync();
                });
            }

            Network.Wait(60);
        }

        Assert.That(_client.Read(Client.Acl).Members.Count(), Is.EqualTo(1));
    }

    private Task Subscribe(ReportQuery query, Action<List<ReportChunk>> onReport) =>
        Network.Run(() =>
            Task.FromResult(
                _client.Subscriptions.RunAsync(_client.Session, query, (2, 30), keepOthers: false, onReport)
            )
        );
}
