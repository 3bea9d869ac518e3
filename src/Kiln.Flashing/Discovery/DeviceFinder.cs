using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Lists devices from the system's own records. It opens none of them.</summary>
/// <param name="sysfs">
/// A folder in the form of Linux's /sys to read instead. Default: <c>KILN_SYSFS</c>, if it is set.
/// </param>
public sealed class DeviceFinder(string? sysfs = null)
{
    /// <summary>J-Links first, then Dongles, then serial ports.</summary>
    public async Task<IReadOnlyList<ConnectedDevice>> ListAsync(CancellationToken cancellation = default)
    {
        var devices =
            (sysfs ?? Environment.GetEnvironmentVariable("KILN_SYSFS")) is { Length: > 0 } root
                ? SysfsDevices.Read(root)
            : OperatingSystem.IsWindows() ? RegistryDevices.Read(RegistryDevices.SystemKey)
            : OperatingSystem.IsMacOS()
                ? IoregDevices.Read(
                    (await new ToolRunner().RunAsync(IoregDevices.Command, null, cancellation))
                        .EnsureSuccess()
                        .StandardOutput
                )
            : SysfsDevices.Read("/sys");
        return
        [
            .. devices
                .OrderBy(device => device.Kind)
                .ThenBy(device => device.SerialNumber, StringComparer.Ordinal)
                .ThenBy(device => device.Ports is [var first, ..] ? first : "", StringComparer.Ordinal),
        ];
    }

    /// <summary>
    /// The USB serial ports on which a board's firmware may be. Built-in ports are used only when named.
    /// </summary>
    internal async Task<Candidates> ConsolesAsync(
        BoardProfile? board,
        string? serial,
        CancellationToken cancellation
    ) =>
        Candidates.OfPorts(
            "USB serial port",
            "Plug in the board and switch it on, or name its port with --port.",
            (await ListAsync(cancellation)).Where(device => device is { UsbId: not null, Kind: not DeviceKind.Dongle }),
            device => device.ConsolePorts(board),
            serial
        );
}
