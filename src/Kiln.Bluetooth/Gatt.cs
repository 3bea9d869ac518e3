namespace Kiln.Bluetooth;

/// <summary>A characteristic, and the service that it belongs to.</summary>
internal readonly record struct GattCharacteristic(Guid Service, Guid Id);

/// <summary>Numbers of the attribute protocol.</summary>
internal static class Gatt
{
    /// <summary>The MTU that every link has at least.</summary>
    public const int SmallestMtu = 23;

    /// <summary>What a write or a notification takes of the MTU beside its value.</summary>
    public const int HeaderSize = 3;

    /// <summary>No value is longer, whatever the MTU.</summary>
    public const int LongestValue = 512;

    /// <summary>The longest value that one write or notification carries.</summary>
    public static int Room(int? mtu) => Math.Min((mtu ?? SmallestMtu) - HeaderSize, LongestValue);

    /// <summary>The UUID that an assigned number such as 0xFFF6 stands for.</summary>
    public static Guid Uuid(ushort number) => new(number, 0, 0x1000, 0x80, 0, 0, 0x80, 0x5F, 0x9B, 0x34, 0xFB);
}
