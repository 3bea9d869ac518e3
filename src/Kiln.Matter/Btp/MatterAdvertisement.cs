using Kiln.Bluetooth;
using Kiln.Core;

namespace Kiln.Matter.Btp;

/// <summary>What a device that waits to be paired says over Bluetooth. Nothing in it is authenticated.</summary>
/// <param name="VendorId">0 where the device keeps it to itself, as it may its product id.</param>
internal sealed record MatterAdvertisement(ushort Discriminator, ushort VendorId, ushort ProductId)
{
    private const byte Pairable = 0;
    private const int Length = 8;

    /// <summary>Null unless the advertiser is a Matter device that waits to be paired.</summary>
    public static MatterAdvertisement? Of(Advertisement heard) =>
        heard.ServiceData.TryGetValue(MatterGatt.Service, out var data) ? Parse(data) : null;

    public static MatterAdvertisement? Parse(ReadOnlySpan<byte> serviceData)
    {
        if (serviceData is not [Pairable, ..] || serviceData.Length < Length)
        {
            return null;
        }

        // The four bits above the discriminator are a version, which the Matter SDK ignores too.
        var reader = new BufferReader(serviceData[1..]);
        return new((ushort)(reader.ReadUInt16() & 0xFFF), reader.ReadUInt16(), reader.ReadUInt16());
    }

    public Advertisement From(string address)
    {
        var data = new BufferWriter(Length, Length);
        data.WriteByte(Pairable);
        data.WriteUInt16(Discriminator);
        data.WriteUInt16(VendorId);
        data.WriteUInt16(ProductId);
        data.WriteByte(0);
        return new(address)
        {
            ServiceData = new Dictionary<Guid, byte[]> { [MatterGatt.Service] = data.Written.ToArray() },
        };
    }
}
