using System.Net;
using Kiln.Matter.Discovery;

namespace Kiln.Matter.Tests;

internal class AdvertisingTests : ProviderRig
{
    private static readonly DnsQuestion Browse = new("_L3840._sub._MatterC._udp.local", DnsType.Ptr);

    private IEnumerable<DnsRecord> Heard =>
        Mdns.Sent.SelectMany(sent => sent.Message.Answers.Concat(sent.Message.Additional));

    [SetUp]
    public void LetAnnouncementsPass()
    {
        Network.Wait(10);
        Mdns.Sent.Clear();
    }

    [Test]
    public void One_answer_has_all_that_a_commissioner_needs()
    {
        Ask(Browse);

        Assert.That(
            Heard.Select(record => record.Type),
            Is.EqualTo(new[] { DnsType.Ptr, DnsType.Srv, DnsType.Txt, DnsType.Aaaa })
        );
        Assert.That(
            System.Text.Encoding.ASCII.GetString(Heard.ElementAt(2).Data),
            Does.Contain("D=3840").And.Contain("CM=1").And.Contain("VP=65521+32768")
        );
    }

    [Test]
    public void An_answer_that_the_asker_knows_is_left_out()
    {
        Ask(Browse);
        var known = Mdns.Sent.Single().Message.Answers;
        Network.Wait(2);

        Ask(Browse, known: known);

        Assert.That(Mdns.Sent, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_burst_of_queries_gets_one_answer_a_second()
    {
        for (var count = 0; count < 10; count++)
        {
            Ask(Browse);
        }

        Assert.That(Mdns.Sent, Has.Count.InRange(2, 3));
    }

    [Test]
    public void A_plain_resolver_gets_a_unicast_reply_with_its_own_id()
    {
        Ask(Browse, port: 40_000);

        var (reply, _, to) = Mdns.Sent.Single();
        Assert.That(
            (reply.Id, reply.Questions.Single(), to.Port, reply.Answers[0].Ttl),
            Is.EqualTo(((ushort)77, Browse, 40_000, 10u))
        );
    }

    [Test]
    public void Pairing_withdraws_one_service_and_announces_the_other()
    {
        NewAdministrator();

        var self = Events.OfType<FabricJoined>().Single().Fabric.Self;
        Assert.That(Heard.Last(record => DnsName.Same(record.Name, Browse.Name)).Ttl, Is.Zero);
        Assert.That(
            Heard.Last(record => record.Name == $"{self.Fabric:X16}-0000000000001234._matter._tcp.local").Ttl,
            Is.Positive
        );
    }

    [Test]
    public void A_new_address_is_announced_on_its_own_link_and_the_old_one_withdrawn()
    {
        Mdns.Links =
        [
            Mdns.Links[0] with
            {
                Addresses = [IPAddress.Parse("fd00::99")],
            },
            new(2, "wlan0", [IPAddress.Parse("192.0.2.1")], []),
        ];

        Network.Wait(4);

        var addresses = Mdns.Sent.SelectMany(sent =>
            sent.Message.Answers.Where(record => record.Type is DnsType.A or DnsType.Aaaa)
                .Select(record => $"{sent.Channel.LinkIndex} {new IPAddress(record.Data)} {record.Ttl}")
        );
        Assert.That(
            addresses.Distinct(),
            Is.EquivalentTo(new[] { "1 fd00::1 0", "1 fd00::99 120", "2 192.0.2.1 120" })
        );
    }

    [Test]
    public void Damaged_messages_break_nothing()
    {
        Ask(Browse);
        var sample = (
            Mdns.Sent[0].Message with
            {
                IsResponse = false,
                Questions = [Browse with { Name = "_matterc._udp.local" }],
            }
        ).Encode();
        byte[] pointsAtItself = [0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0xC0, 12, 0, 12, 0, 1];

        foreach (var damaged in Seeded.Mutations(sample).Append(pointsAtItself))
        {
            Mdns.Receive(damaged, MemoryNetwork.Multicast.First, MemoryNetwork.AddressOf(2, 999));
        }

        Assert.That(Network.Log, Is.Empty);
        Assert.That(DnsMessage.Parse(pointsAtItself), Is.Null);
    }

    private void Ask(DnsQuestion question, int port = 5353, IReadOnlyList<DnsRecord> known = null)
    {
        Mdns.Receive(
            new DnsMessage(false, [question], known ?? [], [], Id: 77).Encode(),
            MemoryNetwork.Multicast.First,
            MemoryNetwork.AddressOf(2, port)
        );
        Network.Wait(0.2);
    }
}
