using Kiln.Matter.Tlv;

namespace Kiln.Matter.Messages;

/// <summary>A protocol's id, with its vendor's in the high half.</summary>
internal enum Protocol : uint
{
    SecureChannel = 0,
    Interaction = 1,
    Bdx = 2,
}

internal readonly record struct MessageType(Protocol Protocol, byte Opcode)
{
    public static readonly MessageType Ack = new(Protocol.SecureChannel, 0x10);
    public static readonly MessageType StatusReport = new(Protocol.SecureChannel, 0x40);

    public override string ToString() => $"{Protocol} message 0x{Opcode:X2}";
}

/// <summary>A received message, decrypted.</summary>
internal sealed record Message(uint Counter, PayloadHeader Header, ReadOnlyMemory<byte> Payload)
{
    /// <summary>IPv6's guaranteed MTU of 1280 bytes, less the IPv6 and UDP headers.</summary>
    public const int MaxDatagram = 1232;

    /// <summary>What is left of a datagram after the largest headers and the integrity tag.</summary>
    public const int MaxPayload = MaxDatagram - 24 - 12 - 16;

    public MessageType Type => Header.Type;

    public TlvElement Tlv => TlvElement.Parse(Payload);

    /// <summary>Returns this message if it has the type, and otherwise throws with what the peer said instead.</summary>
    public Message Expect(MessageType type) =>
        Type == type ? this
        : Type == MessageType.StatusReport ? throw new ExchangeException(StatusReport.Parse(Payload.Span))
        : throw new ExchangeException($"the peer sent {Type} in place of {type}");
}
