using System.Text;
using Kiln.Core;
using Kiln.Matter.Messages;

namespace Kiln.Matter.Bdx;

internal static class BdxMessages
{
    public static readonly MessageType ReceiveInit = new(Protocol.Bdx, 0x04);
    public static readonly MessageType ReceiveAccept = new(Protocol.Bdx, 0x05);
    public static readonly MessageType BlockQuery = new(Protocol.Bdx, 0x10);
    public static readonly MessageType Block = new(Protocol.Bdx, 0x11);
    public static readonly MessageType BlockEof = new(Protocol.Bdx, 0x12);
    public static readonly MessageType BlockAck = new(Protocol.Bdx, 0x13);
    public static readonly MessageType BlockAckEof = new(Protocol.Bdx, 0x14);
    public static readonly MessageType BlockQueryWithSkip = new(Protocol.Bdx, 0x15);
}

internal enum BdxStatus : ushort
{
    LengthTooLarge = 0x12,
    LengthMismatch = 0x14,
    BadMessageContents = 0x16,
    BadBlockCounter = 0x17,
    UnexpectedMessage = 0x18,
    TransferMethodNotSupported = 0x50,
    FileDesignatorUnknown = 0x51,
    StartOffsetNotSupported = 0x52,
}

/// <summary>Ends a transfer with a status that the peer is told.</summary>
internal sealed class BdxException(BdxStatus status, string reason) : KilnException(reason)
{
    public StatusReport Report => new(GeneralCode.Failure, Protocol.Bdx, (ushort)status);

    public static void ThrowUnless(bool holds, BdxStatus status, string otherwise)
    {
        if (!holds)
        {
            throw new BdxException(status, otherwise);
        }
    }
}

/// <summary>A receiver's proposal for a transfer.</summary>
/// <param name="MaxLength">0 for no limit.</param>
internal sealed record ReceiveInit(
    bool OffersReceiverDrive,
    ushort MaxBlockSize,
    ulong StartOffset,
    ulong MaxLength,
    string Designator
)
{
    private const byte ReceiverDrive = 0x20;
    private const byte HasLength = 0x01;
    private const byte HasOffset = 0x02;
    private const byte WideRange = 0x10;

    public static ReceiveInit Parse(ReadOnlySpan<byte> payload)
    {
        var reader = new BufferReader(payload);
        var (control, range, blockSize) = (reader.ReadByte(), reader.ReadByte(), reader.ReadUInt16());
        var wide = (range & WideRange) != 0;
        var offset =
            (range & HasOffset) == 0 ? 0
            : wide ? reader.ReadUInt64()
            : reader.ReadUInt32();
        var length =
            (range & HasLength) == 0 ? 0
            : wide ? reader.ReadUInt64()
            : reader.ReadUInt32();
        var designator = Encoding.UTF8.GetString(reader.ReadBytes(reader.ReadUInt16()));
        BdxException.ThrowUnless(
            !reader.Failed && blockSize > 0,
            BdxStatus.BadMessageContents,
            "the peer's proposal is malformed"
        );
        return new((control & ReceiverDrive) != 0, blockSize, offset, length, designator);
    }

    /// <summary>A proposal to fetch a whole file, with the receiver driving.</summary>
    public static byte[] Propose(string designator, ushort blockSize)
    {
        var name = Encoding.UTF8.GetBytes(designator);
        var writer = new BufferWriter();
        writer.WriteBytes([ReceiverDrive, 0]);
        writer.WriteUInt16(blockSize);
        writer.WriteUInt16((ushort)name.Length);
        writer.WriteBytes(name);
        return writer.ToArray();
    }

    /// <summary>The agreed block size, and the length if the sender states one.</summary>
    public static (ushort BlockSize, ulong? Length) ParseAccept(ReadOnlySpan<byte> payload)
    {
        var reader = new BufferReader(payload);
        var (control, range, blockSize) = (reader.ReadByte(), reader.ReadByte(), reader.ReadUInt16());
        ulong? length =
            (range & HasLength) == 0 ? null
            : (range & WideRange) != 0 ? reader.ReadUInt64()
            : reader.ReadUInt32();
        BdxException.ThrowUnless(
            !reader.Failed && (control & ReceiverDrive) != 0,
            BdxStatus.BadMessageContents,
            "the sender's answer is malformed"
        );
        return (blockSize, length);
    }

    /// <summary>The ReceiveAccept message, for version 0 of the protocol with the receiver driving.</summary>
    public static byte[] Accept(ushort blockSize, int length)
    {
        var writer = new BufferWriter(8);
        writer.WriteByte(ReceiverDrive);
        writer.WriteByte(HasLength);
        writer.WriteUInt16(blockSize);
        writer.WriteUInt32((uint)length);
        return writer.ToArray();
    }
}
