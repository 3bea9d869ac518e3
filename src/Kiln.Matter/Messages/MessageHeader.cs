using Kiln.Core;

namespace Kiln.Matter.Messages;

/// <summary>The part of a unicast message that is sent in the clear.</summary>
internal readonly record struct MessageHeader(
    ushort SessionId,
    uint Counter,
    ulong? Source = null,
    ulong? Destination = null,
    byte SecurityFlags = 0
)
{
    private const byte HasSource = 0x04;
    private const byte HasDestination = 0x01;
    private const byte GroupOrReservedDestination = 0x02;
    private const byte VersionBits = 0xF0;

    private const byte SessionTypeBits = 0x03;
    private const byte HasExtensions = 0x20;
    private const byte ControlOrPrivacy = 0xC0;

    /// <summary>Fails the reader on later versions, and on group, control and privacy messages, which are not for us.</summary>
    public static MessageHeader Read(ref BufferReader reader)
    {
        var flags = reader.ReadByte();
        var sessionId = reader.ReadUInt16();
        var security = reader.ReadByte();
        var header = new MessageHeader(
            sessionId,
            reader.ReadUInt32(),
            (flags & HasSource) != 0 ? reader.ReadUInt64() : null,
            (flags & HasDestination) != 0 ? reader.ReadUInt64() : null,
            security
        );
        if ((security & HasExtensions) != 0)
        {
            reader.Skip(reader.ReadUInt16());
        }

        if (
            (flags & (VersionBits | GroupOrReservedDestination)) != 0
            || (security & (SessionTypeBits | ControlOrPrivacy)) != 0
        )
        {
            reader.Fail();
        }

        return header;
    }

    public void Write(BufferWriter writer)
    {
        writer.WriteByte((byte)((Source is null ? 0 : HasSource) | (Destination is null ? 0 : HasDestination)));
        writer.WriteUInt16(SessionId);
        writer.WriteByte(SecurityFlags);
        writer.WriteUInt32(Counter);
        if (Source is { } source)
        {
            writer.WriteUInt64(source);
        }

        if (Destination is { } destination)
        {
            writer.WriteUInt64(destination);
        }
    }
}
