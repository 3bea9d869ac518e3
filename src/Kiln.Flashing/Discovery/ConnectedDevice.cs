using Kiln.Boards;

namespace Kiln.Flashing;

/// <summary>How something that can be flashed appears on USB.</summary>
public enum DeviceKind
{
    JLink,

    /// <summary>An nRF52840 Dongle in its bootloader. Running an application, it is a serial port at most.</summary>
    Dongle,
    SerialPort,
}

/// <summary>A probe, a Dongle or a serial port that this computer has now.</summary>
/// <param name="Ports">Its serial ports, in the order of its USB interfaces.</param>
public sealed record ConnectedDevice(
    DeviceKind Kind,
    string? SerialNumber,
    string? Description,
    IReadOnlyList<string> Ports
)
{
    private const int Segger = 0x1366;

    /// <summary>The vendor's and the product's id, such as 1366:1051; null for a port that is not on USB.</summary>
    public string? UsbId { get; init; }

    /// <summary>Null for a device that is neither a probe nor has a port.</summary>
    internal static ConnectedDevice? OnUsb(
        int vendor,
        int product,
        string? serial,
        string? description,
        IReadOnlyList<string> ports
    )
    {
        var kind = (vendor, product) switch
        {
            (Segger, _) => DeviceKind.JLink,
            (0x1915, 0x521F) => DeviceKind.Dongle,
            _ => DeviceKind.SerialPort,
        };
        serial = kind == DeviceKind.JLink && serial is not null ? Normalize(serial) : serial;
        return kind == DeviceKind.SerialPort && ports.Count == 0
            ? null
            : new(kind, serial, description, ports) { UsbId = $"{vendor:x4}:{product:x4}" };
    }

    /// <summary>USB pads a J-Link's serial number with zeros, which the sticker and the tools leave out.</summary>
    internal static string Normalize(string serial) => serial.Trim().TrimStart('0');

    internal bool HasSerial(string wanted) =>
        SerialNumber is not null
        && Normalize(SerialNumber).Equals(Normalize(wanted), StringComparison.OrdinalIgnoreCase);

    /// <summary>The ports on which the application's console may be. A kit's profile says which one it is.</summary>
    internal IEnumerable<string> ConsolePorts(BoardProfile? board) =>
        Kind != DeviceKind.JLink || board is null ? Ports
        : board.ConsolePort == ConsolePort.Last ? Ports.TakeLast(1)
        : Ports.Take(1);
}
