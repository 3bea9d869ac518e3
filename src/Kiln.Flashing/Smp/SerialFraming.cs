using System.Buffers.Text;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>SMP on a console: a length, the message and a CRC, in Base64, cut into marked lines.</summary>
internal static class SerialFraming
{
    /// <summary>The length and the CRC, which a device keeps in the same buffer as the message.</summary>
    public const int Overhead = 4;

    // A line may have 127 bytes, which leaves 124 Base64 characters between the marker and the newline.
    private const int BytesPerLine = 93;

    public static ReadOnlySpan<byte> FirstMarker => [0x06, 0x09];

    public static ReadOnlySpan<byte> NextMarker => [0x04, 0x14];

    public static byte[][] Encode(ReadOnlySpan<byte> message)
    {
        var packet = new BufferWriter(message.Length + Overhead);
        packet.WriteUInt16BigEndian(checked((ushort)(message.Length + sizeof(ushort))));
        packet.WriteBytes(message);
        packet.WriteUInt16BigEndian(Crc(message));
        return
        [
            .. packet
                .ToArray()
                .Chunk(BytesPerLine)
                .Select((part, index) => Line(index == 0 ? FirstMarker : NextMarker, part)),
        ];
    }

    /// <summary>CRC-16/XMODEM. Over a message and its CRC together it gives zero.</summary>
    public static ushort Crc(ReadOnlySpan<byte> bytes)
    {
        var crc = 0;
        foreach (var value in bytes)
        {
            crc ^= value << 8;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc << 1) ^ ((crc & 0x8000) != 0 ? 0x11021 : 0);
            }
        }

        return (ushort)crc;
    }

    private static byte[] Line(ReadOnlySpan<byte> marker, byte[] part)
    {
        var text = new byte[Base64.GetMaxEncodedToUtf8Length(part.Length)];
        Base64.EncodeToUtf8(part, text, out _, out _);
        return [.. marker, .. text, (byte)'\n'];
    }
}
