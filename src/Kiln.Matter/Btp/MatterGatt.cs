using Kiln.Bluetooth;

namespace Kiln.Matter.Btp;

/// <summary>Matter's service, with a characteristic for each direction.</summary>
internal static class MatterGatt
{
    public static readonly Guid Service = Gatt.Uuid(0xFFF6);

    /// <summary>C1, which the commissioner writes with response.</summary>
    public static readonly GattCharacteristic ToDevice = new(Service, new("18ee2ef5-263d-4559-959f-4f9c429f9d11"));

    /// <summary>C2, which the device indicates.</summary>
    public static readonly GattCharacteristic FromDevice = new(Service, new("18ee2ef5-263d-4559-959f-4f9c429f9d12"));
}
