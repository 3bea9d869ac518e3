using System.Buffers.Binary;
using Kiln.Core;

namespace Kiln.Matter.Discovery;

internal sealed record DnsMessage(
    bool IsResponse,
    IReadOnlyList<DnsQuestion> Questions,
    IReadOnlyList<DnsRecord> Answers,
    IReadOnlyList<DnsRecord> Additional,
    ushort Id = 0
)
{
    private const ushort ResponseFlag = 0x8000;
    private const ushort AuthoritativeFlag = 0x0400;
    private const ushort OpcodeAndErrorBits = 0x780F;
    private const ushort InternetClass = 1;

    // In a question this asks for a unicast reply, and in a record it replaces what a cache has under that name.
    private const ushort ClassTopBit = 0x8000;

    /// <summary>Returns null for anything but a well-formed query or response.</summary>
    public static DnsMessage? Parse(ReadOnlySpan<byte> datagram)
    {
        var reader = new BufferReader(datagram);
        var (id, flags) = (reader.ReadUInt16BigEndian(), reader.ReadUInt16BigEndian());
        var (questionCount, answerCount) = (reader.ReadUInt16BigEndian(), reader.ReadUInt16BigEndian());
        var otherCount = reader.ReadUInt16BigEndian() + reader.ReadUInt16BigEndian();
        List<DnsQuestion> questions = [];
        while (questions.Count < questionCount && !reader.Failed)
        {
            questions.Add(
                new(
                    DnsName.Read(ref reader, datagram),
                    (DnsType)reader.ReadUInt16BigEndian(),
                    reader.ReadUInt16BigEndian() >= ClassTopBit
                )
            );
        }

        List<DnsRecord> records = [];
        while (records.Count < answerCount + otherCount && !reader.Failed)
        {
            records.Add(ReadRecord(ref reader, datagram));
        }

        return reader.Failed || (flags & OpcodeAndErrorBits) != 0
            ? null
            : new(flags >= ResponseFlag, questions, records[..answerCount], records[answerCount..], id);
    }

    /// <param name="forPlainDns">A resolver that does not know multicast DNS would misread the cache-flush bit.</param>
    public byte[] Encode(bool forPlainDns = false)
    {
        var writer = new BufferWriter(512);
        var flags = IsResponse ? ResponseFlag | AuthoritativeFlag : 0;
        foreach (var field in (int[])[Id, flags, Questions.Count, Answers.Count, 0, Additional.Count])
        {
            writer.WriteUInt16BigEndian((ushort)field);
        }

        Dictionary<string, int> names = [];
        void WriteHead(string name, DnsType type, bool topBit)
        {
            DnsName.Write(writer, name, names);
            writer.WriteUInt16BigEndian((ushort)type);
            writer.WriteUInt16BigEndian((ushort)(InternetClass | (topBit ? ClassTopBit : 0)));
        }

        foreach (var question in Questions)
        {
            WriteHead(question.Name, question.Type, question.WantsUnicast);
        }

        foreach (var record in Answers.Concat(Additional))
        {
            WriteHead(record.Name, record.Type, IsResponse && !record.IsShared && !forPlainDns);
            writer.WriteUInt32BigEndian(record.Ttl);
            writer.WriteUInt16BigEndian(0);
            var start = writer.Length;
            writer.WriteBytes(record.Data);
            if (record.Target is not null)
            {
                DnsName.Write(writer, record.Target, names);
            }

            BinaryPrimitives.WriteUInt16BigEndian(writer.Written[(start - 2)..], (ushort)(writer.Length - start));
        }

        return writer.ToArray();
    }

    private static DnsRecord ReadRecord(ref BufferReader reader, ReadOnlySpan<byte> datagram)
    {
        const int ServiceFieldsLength = 6;
        var (name, type) = (DnsName.Read(ref reader, datagram), (DnsType)reader.ReadUInt16BigEndian());
        reader.Skip(sizeof(ushort));
        var ttl = reader.ReadUInt32BigEndian();
        var data = new BufferReader(reader.ReadBytes(reader.ReadUInt16BigEndian()));
        var record = type is DnsType.Ptr or DnsType.Srv
            ? new DnsRecord(
                name,
                type,
                ttl,
                data.ReadBytes(type == DnsType.Srv ? ServiceFieldsLength : 0).ToArray(),
                DnsName.Read(ref data, datagram)
            )
            : new DnsRecord(name, type, ttl, data.ReadToEnd().ToArray());
        if (data.Failed)
        {
            reader.Fail();
        }

        return record;
    }
}
