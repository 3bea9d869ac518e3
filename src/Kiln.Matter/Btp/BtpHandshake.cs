using System.Buffers.Binary;
using Kiln.Bluetooth;

namespace Kiln.Matter.Btp;

/// <summary>What both ends of a session keep to.</summary>
/// <param name="SegmentSize">The longest segment, with its header.</param>
/// <param name="Window">How many segments may be without an acknowledgement.</param>
internal readonly record struct BtpTerms(int SegmentSize, int Window);

/// <summary>The commissioner's request, and the device's response.</summary>
internal static class BtpHandshake
{
    /// <summary>The Matter SDK's limit.</summary>
    public const byte DefaultWindow = 6;

    public const int LargestSegment = 244;

    private const byte Flags = 0x65;
    private const byte Opcode = 0x6C;
    private const byte Version = 4;

    /// <param name="mtu">Null leaves it to the device, which may know it.</param>
    public static byte[] Request(int? mtu, byte window) =>
        [Flags, Opcode, Version, 0, 0, 0, (byte)(mtu ?? 0), (byte)((mtu ?? 0) >> 8), window];

    public static byte[] Response(BtpTerms terms) =>
        [Flags, Opcode, Version, (byte)terms.SegmentSize, (byte)(terms.SegmentSize >> 8), (byte)terms.Window];

    /// <summary>The terms that a device with this MTU and window answers a request with.</summary>
    public static BtpTerms Choose(ReadOnlySpan<byte> request, int mtu, byte window)
    {
        if (request is not [Flags, Opcode, _, _, _, _, _, _, > 0 and var wanted, ..])
        {
            throw new BtpException("the commissioner's Bluetooth handshake is not valid");
        }

        if (!request[2..6].ToArray().Any(two => (two & 0xF) == Version || two >> 4 == Version))
        {
            throw new BtpException($"the commissioner does not speak version {Version} of Matter's Bluetooth protocol");
        }

        var stated = BinaryPrimitives.ReadUInt16LittleEndian(request[6..]);
        var shared = stated < Gatt.SmallestMtu ? mtu : Math.Min(stated, mtu);
        return new(Math.Min(Gatt.Room(shared), LargestSegment), Math.Min(wanted, window));
    }

    public static BtpTerms ParseResponse(ReadOnlySpan<byte> response)
    {
        if (response is not [Flags, Opcode, var version, _, _, var window, ..])
        {
            throw new BtpException("the device's Bluetooth handshake is not valid");
        }

        if ((version & 0xF) != Version)
        {
            throw new BtpException($"the device does not speak version {Version} of Matter's Bluetooth protocol");
        }

        var size = BinaryPrimitives.ReadUInt16LittleEndian(response[3..]);
        if (size <= BtpSegment.LongestHeader || window == 0)
        {
            throw new BtpException(
                $"the device chose segments of {size} bytes and a window of {window}, which carry nothing"
            );
        }

        return new(Math.Min((int)size, LargestSegment), window);
    }
}
