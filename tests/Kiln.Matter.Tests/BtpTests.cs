using Kiln.Bluetooth;
using Kiln.Matter.Btp;

namespace Kiln.Matter.Tests;

public class BtpTests
{
    [Test]
    public void The_handshake_has_the_bytes_of_the_matter_sdk()
    {
        var request = BtpHandshake.Request(247, BtpHandshake.DefaultWindow);

        Assert.That(Convert.ToHexStringLower(request), Is.EqualTo("656c04000000f70006"));
        Assert.That(
            Convert.ToHexStringLower(BtpHandshake.Response(BtpHandshake.Choose(request, 517, 8))),
            Is.EqualTo("656c04f40006")
        );
        Assert.That(
            BtpHandshake.ParseResponse(Convert.FromHexString("656c04f40006")),
            Is.EqualTo(new BtpTerms(244, 6))
        );
    }

    [TestCase("656c00f40006", "version 4")]
    [TestCase("656c04050006", "segments of 5 bytes")]
    [TestCase("656c04f40000", "window of 0")]
    [TestCase("656c04f400", "not valid")]
    public void A_response_that_cannot_work_is_refused(string response, string reason) =>
        Assert.That(
            () => BtpHandshake.ParseResponse(Convert.FromHexString(response)),
            Throws.TypeOf<BtpException>().With.Message.Contains(reason)
        );

    [Test]
    public void Messages_cross_a_link_of_every_mtu_known_or_not()
    {
        for (var mtu = Gatt.SmallestMtu; mtu <= 517; mtu++)
        {
            var (network, air) = (new MemoryNetwork(), new MemoryAir());
            var device = new MemoryPeripheral
            {
                Advertisement = new("A"),
                Mtu = mtu,
                HidesMtu = mtu % 3 == 0,
            };
            var longest = 0;
            device.Connected += connection =>
            {
                connection.Written += (_, value) => longest = Math.Max(longest, value.Length);
                BtpPeripheral.Serve(network.Loop, connection, echo =>
                    echo.Received += message => echo.Send(message, default)
                );
            };
            air.Add(device);
            // The first two end just at a segment's end, and just after it.
            var size = Math.Min(mtu - 3, 244);
            byte[][] sent = [.. new[] { size - 5, size - 4, 1, 1232 }.Select(length => Seeded.Bytes(length, mtu))];
            List<byte[]> echoed = [];

            network.Run(async () =>
            {
                var link = await air.Adapter().ConnectAsync("A", default);
                await using var central = await BtpCentral.OpenAsync(network.Loop, link, default);
                central.Session.Received += echoed.Add;
                Array.ForEach(sent, message => central.Session.Send(message, default));
                await network.Loop.DelayAsync(TimeSpan.FromMilliseconds(20));
            });

            Assert.That(echoed.Select(Convert.ToHexString), Is.EqualTo(sent.Select(Convert.ToHexString)), $"MTU {mtu}");
            Assert.That(longest, Is.EqualTo(size), $"MTU {mtu}");
            Assert.That(device.Connection, Is.Null);
        }
    }

    [Test]
    public void Every_window_is_kept_to_while_sequence_numbers_wrap()
    {
        for (var window = 1; window <= byte.MaxValue; window++)
        {
            var pair = new BtpPair(new(20, window), seed: window);

            pair.SendBothWays(count: 20, longest: 800);

            pair.AssertAllArrives();
            Assert.That(Math.Min(pair.Central.Segments, pair.Device.Segments), Is.GreaterThan(256));
        }
    }

    [Test]
    public void An_idle_link_stays_up_without_spinning([Values(1, 2, 3, 6)] int window)
    {
        var pair = new BtpPair(new(244, window), seed: 1);

        pair.Network.Wait(60);
        Assert.That(pair.Carried, Is.InRange(20, window > 2 ? 25 : 1200));
        pair.SendBothWays(count: 2, longest: 1232);

        pair.AssertAllArrives();
    }

    [Test]
    public void A_link_that_falls_silent_at_any_step_closes_both_ends_and_garbles_nothing([Values(1, 2, 6)] int window)
    {
        for (var step = 0; step < 60; step++)
        {
            var pair = new BtpPair(new(20, window), seed: step) { SilentAfter = step };
            pair.SendBothWays(count: 4, longest: 150);

            pair.RunUntil(() => pair.Carried > step);
            pair.Network.Wait(2 * BtpSession.AckTimeout.TotalSeconds);

            Assert.That(
                new[] { pair.Central.Reason, pair.Device.Reason },
                Has.All.Contains("fell silent"),
                $"step {step}"
            );
            Assert.That(pair.Device.Got, Is.EqualTo(pair.Central.Sent.Take(pair.Device.Got.Count)));
            Assert.That(pair.Central.Got, Is.EqualTo(pair.Device.Sent.Take(pair.Central.Got.Count)));
        }
    }

    [TestCase("0502 0100 aa", "segment 2 in place of 1")]
    [TestCase("080701", "which was not sent")]
    [TestCase("0601 aa", "never began")]
    [TestCase("0101 0200 aa,0102 0200 aa", "inside another")]
    [TestCase("0501 0200 aa", "early")]
    [TestCase("0101 ffff", "65535 bytes")]
    [TestCase("656c04f40006", "not valid")]
    [TestCase("", "not valid")]
    public void A_segment_against_the_rules_ends_the_session(string segments, string reason)
    {
        var pair = new BtpPair(new(244, 6), seed: 1);

        pair.Network.Do(() =>
            Array.ForEach(segments.Replace(" ", "").Split(','), hex =>
                pair.Central.Session.Receive(Convert.FromHexString(hex))
            )
        );

        Assert.That(pair.Central.Reason, Does.Contain(reason));
        Assert.That(pair.Central.Got, Is.Empty);
    }

    [Test]
    public void Padding_after_a_message_is_dropped()
    {
        var pair = new BtpPair(new(244, 6), seed: 1);

        pair.Network.Do(() => pair.Central.Session.Receive(Convert.FromHexString("05010100aa0000")));

        Assert.That(pair.Central.Got.Single(), Is.EqualTo(new byte[] { 0xAA }));
    }

    [Test]
    public void Damaged_handshakes_and_segments_are_refused_cleanly()
    {
        Damage.YieldsOnly<BtpException>(BtpHandshake.Request(247, 6), bytes => BtpHandshake.Choose(bytes, 100, 6));
        Damage.YieldsOnly<BtpException>(BtpHandshake.Response(new(244, 6)), bytes => BtpHandshake.ParseResponse(bytes));
        Damage.YieldsOnly<BtpException>(
            Convert.FromHexString("090001 0600 aabbcc 0602 ddeeff".Replace(" ", "")),
            bytes =>
            {
                var assembler = new BtpAssembler();
                foreach (var segment in bytes.Chunk(8))
                {
                    assembler.Add(BtpSegment.Parse(segment));
                }
            }
        );
    }

    [Test]
    public void An_advertisement_is_read_and_written_as_the_matter_sdk_sends_it()
    {
        var bytes = Convert.FromHexString("00000ff1ff018000");

        var read = MatterAdvertisement.Parse(bytes);

        Assert.That(read, Is.EqualTo(new MatterAdvertisement(3840, 0xFFF1, 0x8001)));
        Assert.That(read.From("A").ServiceData[MatterGatt.Service], Is.EqualTo(bytes));
        foreach (var damaged in Seeded.Mutations(bytes))
        {
            var isMatter = damaged is [0, ..] && damaged.Length >= 8;
            Assert.That(MatterAdvertisement.Parse(damaged)?.Discriminator, isMatter ? Is.LessThan(4096) : Is.Null);
        }
    }
}
