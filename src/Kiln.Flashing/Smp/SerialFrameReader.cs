using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Picks SMP messages out of a console's output. Log text and damaged packets are passed over.</summary>
internal sealed class SerialFrameReader
{
    // Devices keep to 127 bytes, but early versions of MCUboot put a whole reply on one line.
    private const int LongestLine = 8192;

    private readonly BufferWriter _line = new();
    private BufferWriter? _packet;

    /// <summary>Takes the next bytes from the port, and returns the messages that they complete.</summary>
    public List<byte[]> Feed(ReadOnlySpan<byte> bytes)
    {
        List<byte[]> messages = [];
        foreach (var value in bytes)
        {
            if (value != '\n' && _line.Length < LongestLine)
            {
                _line.WriteByte(value);
                continue;
            }

            if (ReadLine(_line.Written) is { } message)
            {
                messages.Add(message);
            }

            _line.Truncate(0);
        }

        return messages;
    }

    private byte[]? ReadLine(ReadOnlySpan<byte> line)
    {
        // A shell's prompt or an unfinished log line can stand before the marker.
        var first = line.LastIndexOf(SerialFraming.FirstMarker);
        var marker = Math.Max(first, line.LastIndexOf(SerialFraming.NextMarker));
        if (marker < 0)
        {
            return null;
        }

        var packet = marker == first ? new BufferWriter() : _packet;
        _packet = null;
        var text = line[(marker + SerialFraming.FirstMarker.Length)..].TrimEnd((byte)'\r');
        var decoded = new byte[text.Length];
        if (packet is null || Base64.DecodeFromUtf8(text, decoded, out _, out var count) != OperationStatus.Done)
        {
            return null;
        }

        packet.WriteBytes(decoded.AsSpan(0, count));
        if (!BinaryPrimitives.TryReadUInt16BigEndian(packet.Written, out var length) || packet.Length - 2 < length)
        {
            _packet = packet;
            return null;
        }

        var body = packet.Written[2..];
        return body.Length == length && length > 2 && SerialFraming.Crc(body) == 0 ? body[..^2].ToArray() : null;
    }
}
