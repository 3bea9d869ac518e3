using Kiln.Core;

namespace Kiln.Matter.Btp;

/// <summary>One write or indication: a piece of a message, an acknowledgement, or both.</summary>
/// <param name="Acknowledged">The peer's newest segment that has arrived.</param>
internal readonly record struct BtpSegment(byte Sequence, byte? Acknowledged)
{
    public const int LongestHeader = 5;

    private const byte First = 0x01;
    private const byte Continuing = 0x02;
    private const byte Last = 0x04;
    private const byte Acknowledges = 0x08;
    private const byte Management = 0x20;
    private const byte Handshake = 0x40;

    /// <summary>The whole message's length, which only its first segment has.</summary>
    public ushort? MessageLength { get; init; }

    public bool Continues { get; init; }

    public bool IsLast { get; init; }

    public ReadOnlyMemory<byte> Payload { get; init; }

    public bool HasData => MessageLength is not null || Continues || IsLast;

    public int HeaderLength => 2 + (Acknowledged is null ? 0 : 1) + (MessageLength is null ? 0 : 2);

    public static BtpSegment Parse(ReadOnlyMemory<byte> bytes)
    {
        var reader = new BufferReader(bytes.Span);
        var flags = reader.ReadByte();
        byte? acknowledged = (flags & Acknowledges) == 0 ? null : reader.ReadByte();
        var sequence = reader.ReadByte();
        ushort? length = (flags & First) == 0 ? null : reader.ReadUInt16();
        if (reader.Failed || (flags & (Handshake | Management)) != 0)
        {
            throw new BtpException("the peer sent a Bluetooth segment that is not valid");
        }

        return new(sequence, acknowledged)
        {
            MessageLength = length,
            Continues = (flags & Continuing) != 0,
            IsLast = (flags & Last) != 0,
            Payload = bytes[reader.Position..],
        };
    }

    public byte[] Encode()
    {
        var flags =
            (MessageLength is null ? 0 : First)
            | (Continues ? Continuing : 0)
            | (IsLast ? Last : 0)
            | (Acknowledged is null ? 0 : Acknowledges);
        byte[] acknowledged = Acknowledged is { } number ? [number] : [];
        byte[] length = MessageLength is { } total ? [(byte)total, (byte)(total >> 8)] : [];
        return [(byte)flags, .. acknowledged, Sequence, .. length, .. Payload.Span];
    }
}
