namespace Kiln.Core.Tests;

public class BufferTests
{
    [Test]
    public void Numbers_come_back_in_either_byte_order()
    {
        var writer = new BufferWriter(capacity: 1);
        writer.WriteUInt16(0x0102);
        writer.WriteUInt32BigEndian(0x03040506);
        writer.WriteUInt64(7);

        var reader = new BufferReader(writer.Written);

        Assert.That(Convert.ToHexString(writer.Written), Is.EqualTo("0201030405060700000000000000"));
        Assert.That(
            (reader.ReadUInt16(), reader.ReadUInt32BigEndian(), reader.ReadUInt64(), reader.Failed),
            Is.EqualTo(((ushort)0x0102, 0x03040506u, 7ul, false))
        );
    }

    [TestCase(4)]
    [TestCase(-1)]
    [TestCase(uint.MaxValue)]
    public void A_failed_read_sticks(long count)
    {
        var reader = new BufferReader([1, 2, 3]);

        reader.Skip(count);

        Assert.That((reader.ReadByte(), reader.Failed, reader.Remaining), Is.EqualTo(((byte)0, true, 0)));
    }

    [Test]
    public void A_write_past_the_limit_changes_nothing()
    {
        var writer = new BufferWriter(limit: 3);
        writer.WriteUInt16(1);

        Assert.Throws<ArgumentOutOfRangeException>(() => writer.WriteUInt16(2));

        Assert.That(writer.ToArray(), Is.EqualTo(new byte[] { 1, 0 }));
    }
}
