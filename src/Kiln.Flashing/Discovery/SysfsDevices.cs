using System.Globalization;

namespace Kiln.Flashing;

/// <summary>Linux's records. A device can be unplugged between any two reads, so what cannot be read is absent.</summary>
internal static class SysfsDevices
{
    public static IEnumerable<ConnectedDevice> Read(string root)
    {
        foreach (var folder in Folders(Path.Join(root, "bus/usb/devices")))
        {
            if (
                Id(folder, "idVendor") is { } vendor
                && Id(folder, "idProduct") is { } product
                && ConnectedDevice.OnUsb(
                    vendor,
                    product,
                    Text(folder, "serial"),
                    Text(folder, "product"),
                    PortsOf(folder)
                )
                    is { } device
            )
            {
                yield return device;
            }
        }

        // The kernel makes many ttyS devices in advance. Only one with a UART behind it has a type.
        foreach (
            var port in Folders(Path.Join(root, "class/tty")).Where(port => Text(port, "type") is not (null or "0"))
        )
        {
            yield return new(DeviceKind.SerialPort, null, null, [DevicePath(port)]);
        }
    }

    // An interface is named like 1-2:1.0. CDC ACM puts its port in a folder tty, and other drivers right there.
    private static string[] PortsOf(string device) =>
        [
            .. from usbInterface in Folders(device)
            where Id(usbInterface, "bInterfaceNumber") is not null
            orderby Id(usbInterface, "bInterfaceNumber")
            from port in Folders(usbInterface).Concat(Folders(Path.Join(usbInterface, "tty")))
            where Path.GetFileName(port) is ['t', 't', 'y', _, ..]
            select DevicePath(port),
        ];

    private static string DevicePath(string folder) => $"/dev/{Path.GetFileName(folder)}";

    private static int? Id(string folder, string name) =>
        int.TryParse(Text(folder, name), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var id)
            ? id
            : null;

    private static string? Text(string folder, string name) =>
        File.Exists(Path.Join(folder, name)) ? OrNull(() => File.ReadAllText(Path.Join(folder, name)).Trim()) : null;

    private static string[] Folders(string folder) =>
        (Directory.Exists(folder) ? OrNull(() => Directory.GetDirectories(folder)) : null) ?? [];

    private static T? OrNull<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
