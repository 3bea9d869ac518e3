using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// A magic number, a total length and TLVs. An image has a protected area, or none, and then a plain one.
/// </summary>
internal static class McubootTlvArea
{
    public const ushort PlainMagic = 0x6907;
    public const ushort ProtectedMagic = 0x6908;
    public const int FirstCustomType = 0xA0;

    private const int HeadLength = 4;

    public static int SizeOf(IReadOnlyList<McubootTlv> tlvs) =>
        tlvs.Count == 0 ? 0 : HeadLength + tlvs.Sum(tlv => HeadLength + tlv.Value.Length);

    public static byte[] Encode(ushort magic, IReadOnlyList<McubootTlv> tlvs, McubootFields fields)
    {
        var size = SizeOf(tlvs);
        if (size > ushort.MaxValue)
        {
            throw new InputException(
                $"The image's TLVs take {size:N0} bytes, but 65,535 fit. Shorten the custom ones."
            );
        }

        var area = new BufferWriter(size);
        area.WriteBytes(size == 0 ? [] : [.. fields.Encode16(magic), .. fields.Encode16((ushort)size)]);
        foreach (var tlv in tlvs)
        {
            // imgtool writes MCUboot's own types as a byte and a zero in either byte order.
            area.WriteBytes((int)tlv.Type < FirstCustomType ? [(byte)tlv.Type, 0] : fields.Encode16((ushort)tlv.Type));
            area.WriteBytes(fields.Encode16((ushort)tlv.Value.Length));
            area.WriteBytes(tlv.Value.Span);
        }

        return area.ToArray();
    }

    /// <summary>Reads the area at the reader's position, or fails the reader.</summary>
    public static List<McubootTlv> Read(ref BufferReader reader, ushort magic, McubootFields fields)
    {
        if (fields.Read16(ref reader) != magic)
        {
            reader.Fail();
        }

        var area = new BufferReader(reader.ReadBytes(fields.Read16(ref reader) - HeadLength));
        List<McubootTlv> tlvs = [];
        while (area.Remaining > 0)
        {
            var type = fields.Read16(ref area);
            var swapped = fields.BigEndian && (byte)type == 0 && Enum.IsDefined((McubootTlvType)(type >> 8));
            tlvs.Add(
                new((McubootTlvType)(swapped ? type >> 8 : type), area.ReadBytes(fields.Read16(ref area)).ToArray())
            );
        }

        if (area.Failed || tlvs.Count == 0)
        {
            reader.Fail();
        }

        return tlvs;
    }
}
