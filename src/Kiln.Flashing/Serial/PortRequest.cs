using Kiln.Bluetooth;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Which serial port is meant. With nothing set, it is the only one on USB.</summary>
public sealed record PortRequest
{
    /// <summary>Such as /dev/ttyACM0 or COM3, or for SMP <c>udp://HOST[:PORT]</c> or <c>ble://NAME_OR_ADDRESS</c>.</summary>
    public string? Port { get; init; }

    /// <summary>The serial number of the J-Link or other USB device that has the port.</summary>
    public string? Probe { get; init; }

    /// <summary>Tells which of a development kit's ports is the application's.</summary>
    public BoardProfile? Board { get; init; }

    /// <summary>Default: 115200.</summary>
    public int BaudRate { get; init; } = SerialLine.DefaultBaudRate;

    /// <summary>For SMP over Bluetooth: hci0, 0 or an address. Default: KILN_BLUETOOTH_ADAPTER, else the first that is on.</summary>
    public string? Adapter { get; init; }

    /// <summary>Is asked once if several ports match. Without it, that is an error.</summary>
    public DeviceChooser? Choose { get; init; }

    /// <summary>Where devices are looked for.</summary>
    public DeviceFinder Devices { get; init; } = new();

    /// <summary>Takes the place of this computer's Bluetooth.</summary>
    internal MemoryAir? Air { get; init; }

    internal async Task<string> FindAsync(CancellationToken cancellation) =>
        Port is null ? await (await Devices.ConsolesAsync(Board, Probe, cancellation)).ChooseAsync(Choose, cancellation)
        : Probe is null ? Port
        : throw new InputException("--port and --probe both choose the board. Leave one out.");
}
