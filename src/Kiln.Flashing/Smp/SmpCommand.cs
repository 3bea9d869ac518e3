using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>A kind of request, and the 8-byte header that goes with it.</summary>
/// <param name="Purpose">What it does, to follow "refused to" in an error.</param>
internal sealed record SmpCommand(bool Writes, ushort Group, byte Id, string Purpose)
{
    public const int HeaderSize = 8;
    public const ushort OsGroup = 0;
    public const ushort ImageGroup = 1;

    public static readonly SmpCommand Reset = new(true, OsGroup, 5, "reset");
    public static readonly SmpCommand Parameters = new(false, OsGroup, 6, "state its buffer size");
    public static readonly SmpCommand ListImages = new(false, ImageGroup, 0, "list its images");
    public static readonly SmpCommand MarkImage = new(true, ImageGroup, 0, "mark the image for the next boot");
    public static readonly SmpCommand ConfirmImage = MarkImage with { Purpose = "confirm its image" };
    public static readonly SmpCommand Upload = new(true, ImageGroup, 1, "take the image");

    public static readonly SmpCommand Erase = new(true, ImageGroup, 5, "erase its update slot");

    private int Operation => Writes ? 2 : 0;

    /// <param name="version">The protocol's version: 1 or 2.</param>
    public byte[] Request(int version, byte sequence, ReadOnlySpan<byte> body)
    {
        var message = new BufferWriter(HeaderSize + body.Length);
        message.WriteByte((byte)(((version - 1) << 3) | Operation));
        message.WriteByte(0);
        message.WriteUInt16BigEndian(checked((ushort)body.Length));
        message.WriteUInt16BigEndian(Group);
        message.WriteByte(sequence);
        message.WriteByte(Id);
        message.WriteBytes(body);
        return message.ToArray();
    }

    public bool IsAskedBy(ReadOnlySpan<byte> request) =>
        (request[0] & 7, (request[4] << 8) | request[5], request[7]) == (Operation, Group, Id);

    /// <summary>The body of a reply to this command. Null for anything else, such as a late reply or an echo.</summary>
    public SmpMap? ReadReply(ReadOnlySpan<byte> message, byte sequence)
    {
        var reader = new BufferReader(message);
        var operation = reader.ReadByte() & 7;
        reader.Skip(1);
        var length = reader.ReadUInt16BigEndian();
        var answers = (reader.ReadUInt16BigEndian(), reader.ReadByte(), reader.ReadByte()) == (Group, sequence, Id);
        var body = reader.ReadBytes(length);
        return answers && operation == Operation + 1 && !reader.Failed ? SmpMap.Decode(body.ToArray()) : null;
    }
}
