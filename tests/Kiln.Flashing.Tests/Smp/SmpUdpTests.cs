using Kiln.Core;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class SmpUdpTests : SmpFixture
{
    [Test]
    public async Task The_exact_image_arrives_though_datagrams_are_lost_and_doubled([Range(1, 3)] int seed)
    {
        var server = Application();
        using var device = new UdpDevice(server, new() { Seed = seed, BadLines = 0.1 });
        await FlashAsync(device.Address);

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task No_datagram_has_to_be_cut_into_fragments()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { BufferSize = 4096, StatesBufferSize = true };
        using var device = new UdpDevice(server);
        await FlashAsync(device.Address);

        Assert.That(server.Requests.Max(request => request.Size), Is.InRange(1224, 1232));
    }

    [TestCase("udp://127.0.0.1", "127.0.0.1", 1337)]
    [TestCase("UDP://localhost:0x10/", "localhost", 16)]
    [TestCase("udp://[::1]", "::1", 1337)]
    [TestCase("udp://[fe80::1%2]:9", "fe80::1%2", 9)]
    public void I_can_write_an_address_in_the_usual_ways(string text, string host, int port) =>
        Assert.That(SmpAddress.Parse(text), Is.EqualTo(new SmpAddress(text, host, port)));

    [Test]
    public void A_mistyped_address_is_refused(
        [Values("udp://", "tcp://localhost", "udp://::1", "udp://localhost:0", "udp://localhost:70000", "udp://a/b")]
            string text
    ) => Assert.That(() => SmpAddress.Parse(text), Throws.TypeOf<InputException>().With.Message.Contains("udp://HOST"));
}
