using System.Buffers.Binary;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>An image's numbers, which are in its processor's byte order.</summary>
internal readonly record struct McubootFields(bool BigEndian)
{
    public ushort Read16(ref BufferReader reader) => Order(reader.ReadUInt16());

    public uint Read32(ref BufferReader reader) => Order(reader.ReadUInt32());

    public McubootVersion ReadVersion(ref BufferReader reader) =>
        new(reader.ReadByte(), reader.ReadByte(), Read16(ref reader), Read32(ref reader));

    public byte[] Encode16(ushort value) => Encode32(value).AsSpan(BigEndian ? 2 : 0, 2).ToArray();

    public byte[] Encode32(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32LittleEndian(bytes, Order(value));
        return bytes;
    }

    public byte[] Encode(McubootVersion version) =>
        [version.Major, version.Minor, .. Encode16(version.Revision), .. Encode32(version.Build)];

    private ushort Order(ushort value) => BigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;

    private uint Order(uint value) => BigEndian ? BinaryPrimitives.ReverseEndianness(value) : value;
}
