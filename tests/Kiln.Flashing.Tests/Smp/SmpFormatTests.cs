using System.Text;

namespace Kiln.Flashing.Tests;

public class SmpFormatTests
{
    [Test]
    public void The_checksum_is_crc16_xmodem() => Assert.That(SerialFraming.Crc("123456789"u8), Is.EqualTo(0x31C3));

    [Test]
    public void A_request_has_the_header_of_the_specification() =>
        Assert.That(
            Convert.ToHexString(SmpCommand.Upload.Request(version: 2, sequence: 0x42, [0xA0])),
            Is.EqualTo("0A00000100014201A0")
        );

    [Test]
    public void A_message_of_any_length_survives_in_lines_of_127_bytes_however_they_are_read()
    {
        var reader = new SerialFrameReader();
        for (var length = 1; length < 400; length++)
        {
            var message = Seeded.Bytes(length, length);
            var lines = SerialFraming.Encode(message);
            var read = lines
                .SelectMany(line => line)
                .Chunk((length % 17) + 1)
                .SelectMany(part => reader.Feed(part))
                .ToList();

            Assert.That(lines.Max(line => line.Length), Is.AtMost(127));
            Assert.That(read, Is.EqualTo(new[] { message }));
        }
    }

    [Test]
    public void Damage_never_gives_a_wrong_message_nor_hides_the_next()
    {
        var (message, next) = (Seeded.Bytes(300), Seeded.Bytes(20, seed: 2));
        var reader = new SerialFrameReader();
        foreach (var damaged in Seeded.Mutations([.. SerialFraming.Encode(message).SelectMany(line => line)]))
        {
            var read = reader.Feed([.. damaged, .. SerialFraming.Encode(next)[0]]);

            Assert.That(read[^1], Is.EqualTo(next));
            Assert.That(read[..^1], Is.All.EqualTo(message));
        }
    }

    [Test]
    public void An_endless_line_of_text_is_passed_over() =>
        Assert.That(
            new SerialFrameReader().Feed([
                .. Encoding.ASCII.GetBytes(new string('x', 100_000)),
                .. SerialFraming.Encode([7])[0],
            ]),
            Is.EqualTo(new[] { new byte[] { 7 } })
        );

    [Test]
    public void A_damaged_reply_is_read_or_dropped_but_never_crashes()
    {
        // {"images": [{"slot": 1, "hash": h'0102', "active": true}]}
        var list = Convert.FromHexString("BF66696D616765739FBF64736C6F7401646861736842010266616374697665F5FFFFFF");
        var replies = Seeded.Mutations(list).Select(SmpMap.Decode).ToList();

        Assert.That(
            SmpSlot.ListIn(SmpMap.Decode(list)).Select(slot => (slot.Slot, slot.Active)),
            Is.EqualTo(new[] { (1L, true) })
        );
        Assert.That(replies, Has.Some.Null);
        Assert.That(replies.OfType<SmpMap>().Select(SmpSlot.ListIn).ToList(), Is.Not.Empty);
    }

    [Test]
    public void The_pace_drops_with_each_loss_and_comes_back()
    {
        var pace = new SmpPace(2044);
        Enumerable.Range(0, 3).ToList().ForEach(_ => pace.Lost());
        Assert.That((pace.MessageSize, pace.Gap.TotalMilliseconds), Is.EqualTo((511, 10)));

        Enumerable.Range(0, 12).ToList().ForEach(_ => pace.Answered());
        Assert.That((pace.MessageSize, pace.Gap), Is.EqualTo((2044, TimeSpan.Zero)));
    }

    [Test]
    public void A_device_that_needs_gaps_between_lines_is_seldom_tried_without()
    {
        var (pace, losses) = (new SmpPace(2044), 0);
        for (var message = 0; message < 1000; message++)
        {
            var overrun = pace.Gap < TimeSpan.FromMilliseconds(20);
            losses += overrun ? 1 : 0;
            (overrun ? pace.Lost : (Action)pace.Answered)();
        }

        Assert.That(losses, Is.InRange(4, 15));
    }
}
