using System.Text;
using Kiln.Matter.Bdx;

namespace Kiln.Matter.Tests;

internal class BdxTests : ProviderRig
{
    private Client _client;

    [SetUp]
    public void Pair() => _client = NewAdministrator();

    [TestCase(1024, 0u, 1024)]
    [TestCase(8192, 0u, 1024)]
    [TestCase(100, 0u, 100)]
    [TestCase(1024, 9_999u, 1024)]
    public void A_file_arrives_exactly_in_blocks_that_both_sides_allow(int proposed, uint offset, int agreed)
    {
        var (exchange, accept) = Begin(_client, blockSize: proposed, offset: offset);

        var blocks = Fetch(exchange);

        Assert.That(
            accept.Payload.ToArray(),
            Is.EqualTo(
                (byte[])[0x20, 1, .. BitConverter.GetBytes((ushort)agreed), .. BitConverter.GetBytes(10_000 - offset)]
            )
        );
        Assert.That(blocks.SelectMany(block => block), Is.EqualTo(Firmware[(int)offset..]));
        Assert.That(blocks.Select(block => block.Length), Is.All.InRange(1, agreed));
        Assert.That(Transfers, Is.EqualTo(new[] { "completed" }));
    }

    [Test]
    public void Two_devices_download_side_by_side()
    {
        var first = Begin(_client).Exchange;
        var second = Begin(NewClient(_client.Authority, 7).Case()).Exchange;

        Assert.That(Fetch(second).SelectMany(block => block), Is.EqualTo(Firmware));
        Assert.That(Fetch(first).SelectMany(block => block), Is.EqualTo(Firmware));
    }

    [Test]
    public void A_device_that_starts_again_replaces_its_own_transfer()
    {
        Begin(_client);

        Fetch(Begin(_client.Case()).Exchange);

        Assert.That(Transfers, Is.EqualTo(new[] { "the peer started another transfer", "completed" }));
    }

    [Test]
    public void A_device_can_skip_ahead_and_ask_for_a_block_again()
    {
        var exchange = Begin(_client).Exchange;
        byte[] skip = [0, 0, 0, 0, .. BitConverter.GetBytes(5000ul)];

        Assert.That(
            Ask(exchange, BdxMessages.BlockQueryWithSkip, skip).Payload[4..].ToArray(),
            Is.EqualTo(Firmware[5000..6024])
        );
        Assert.That(
            Ask(exchange, BdxMessages.BlockQueryWithSkip, skip).Payload[4..].ToArray(),
            Is.EqualTo(Firmware[5000..6024])
        );
        Assert.That(
            Ask(exchange, BdxMessages.BlockQueryWithSkip, [1, 0, 0, 0, .. BitConverter.GetBytes(ulong.MaxValue)]).Type,
            Is.EqualTo(BdxMessages.BlockEof)
        );
    }

    [Test]
    public void A_repeated_query_gets_its_block_and_not_a_bare_acknowledgement()
    {
        var exchange = Begin(_client).Exchange;
        var blocksLost = 0;
        Network.Link = packet => packet.Data.Length > 1000 && blocksLost++ < 6 ? [] : [TimeSpan.Zero];

        Assert.That(Fetch(exchange).SelectMany(block => block), Is.EqualTo(Firmware));
    }

    [Test]
    public void Damaged_proposals_and_queries_break_nothing()
    {
        byte[] proposal = [0x20, 0x13, 0, 4, .. new byte[16], 5, 0, .. "image"u8];
        foreach (var (damagedProposal, query) in Seeded.Mutations(proposal).Zip(Seeded.Mutations(new byte[12])))
        {
            using var exchange = _client.Session.OpenExchange();
            if (Ask(exchange, BdxMessages.ReceiveInit, damagedProposal).Type == BdxMessages.ReceiveAccept)
            {
                Ask(exchange, BdxMessages.BlockQueryWithSkip, query);
            }
        }

        Network.Wait(400);
        Assert.That(Node.Messenger.Sessions.Secure.Sum(session => session.ExchangeCount), Is.Zero);
        Assert.That(Fetch(Begin(_client).Exchange).SelectMany(block => block), Is.EqualTo(Firmware));
    }

    [Test]
    public void A_device_may_pause_for_up_to_five_minutes()
    {
        var exchange = Begin(_client).Exchange;
        Network.Wait(299);
        Assert.That(Ask(exchange, BdxMessages.BlockQuery, new byte[4]).Type, Is.EqualTo(BdxMessages.Block));

        Network.Wait(301);

        Assert.That(Transfers, Is.EqualTo(new[] { "the peer stopped answering" }));
    }

    [Test]
    public void What_cannot_be_served_gets_its_status()
    {
        int Code(Message reply) => StatusReport.Parse(reply.Expect(MessageType.StatusReport).Payload.Span).Code;

        Assert.That(Code(Begin(_client, "../node.json").Reply), Is.EqualTo(0x51));
        Assert.That(Code(Begin(_client, offset: 10_000).Reply), Is.EqualTo(0x52));
        Assert.That(Code(Begin(_client, blockSize: 0).Reply), Is.EqualTo(0x16));
        Assert.That(Code(Ask(Begin(_client).Exchange, BdxMessages.BlockQuery, [5, 0, 0, 0])), Is.EqualTo(0x17));
        Assert.That(Code(Ask(Begin(_client).Exchange, BdxMessages.BlockAckEof, new byte[4])), Is.EqualTo(0x18));
    }

    private (Exchange Exchange, Message Reply) Begin(
        Client client,
        string name = "image",
        int blockSize = 1024,
        uint offset = 0
    )
    {
        var exchange = client.Session.OpenExchange();
        return (
            exchange,
            Ask(
                exchange,
                BdxMessages.ReceiveInit,
                [
                    0x20,
                    2,
                    .. BitConverter.GetBytes((ushort)blockSize),
                    .. BitConverter.GetBytes(offset),
                    (byte)name.Length,
                    0,
                    .. Encoding.UTF8.GetBytes(name),
                ]
            )
        );
    }

    private Message Ask(Exchange exchange, MessageType type, byte[] payload) =>
        Network.Run(async () =>
        {
            exchange.Send(type, payload);
            return await exchange.ReceiveAsync();
        });

    private List<byte[]> Fetch(Exchange exchange)
    {
        List<byte[]> blocks = [];
        Message block;
        do
        {
            block = Ask(exchange, BdxMessages.BlockQuery, BitConverter.GetBytes(blocks.Count));
            blocks.Add(block.Payload[4..].ToArray());
        } while (block.Type == BdxMessages.Block);
        Network.Do(() => exchange.Send(BdxMessages.BlockAckEof, BitConverter.GetBytes(blocks.Count - 1)));
        return blocks;
    }
}
