using Kiln.Core;

namespace Kiln.Matter.Messages;

/// <summary>The header that places a message in an exchange and a protocol.</summary>
internal readonly record struct PayloadHeader(
    MessageType Type,
    ushort ExchangeId,
    bool FromInitiator,
    bool NeedsAck,
    uint? Acknowledged
)
{
    private const byte Initiator = 0x01;
    private const byte HasAck = 0x02;
    private const byte Reliable = 0x04;
    private const byte HasExtensions = 0x08;
    private const byte HasVendor = 0x10;

    public static PayloadHeader Read(ref BufferReader reader)
    {
        var flags = reader.ReadByte();
        var opcode = reader.ReadByte();
        var exchangeId = reader.ReadUInt16();
        uint vendor = (flags & HasVendor) != 0 ? reader.ReadUInt16() : 0u;
        var protocol = (Protocol)((vendor << 16) | reader.ReadUInt16());
        uint? acknowledged = (flags & HasAck) != 0 ? reader.ReadUInt32() : null;
        if ((flags & HasExtensions) != 0)
        {
            reader.Skip(reader.ReadUInt16());
        }

        return new(
            new MessageType(protocol, opcode),
            exchangeId,
            (flags & Initiator) != 0,
            (flags & Reliable) != 0,
            acknowledged
        );
    }

    public void Write(BufferWriter writer)
    {
        var vendor = (ushort)((uint)Type.Protocol >> 16);
        writer.WriteByte(
            (byte)(
                (FromInitiator ? Initiator : 0)
                | (Acknowledged is null ? 0 : HasAck)
                | (NeedsAck ? Reliable : 0)
                | (vendor == 0 ? 0 : HasVendor)
            )
        );
        writer.WriteByte(Type.Opcode);
        writer.WriteUInt16(ExchangeId);
        if (vendor != 0)
        {
            writer.WriteUInt16(vendor);
        }

        writer.WriteUInt16((ushort)Type.Protocol);
        if (Acknowledged is { } counter)
        {
            writer.WriteUInt32(counter);
        }
    }
}
