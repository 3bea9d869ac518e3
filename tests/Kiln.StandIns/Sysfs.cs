namespace Kiln.StandIns;

/// <summary>A folder in the form of Linux's /sys, with the USB devices of a test.</summary>
public sealed record Sysfs(string Root)
{
    /// <param name="ports">Names such as ttyACM0.</param>
    public void Plug(string name, string vendor, string product, string serial, params string[] ports)
    {
        var device = Directory.CreateDirectory(FolderOf(name)).FullName;
        foreach (var (index, port) in ports.Index())
        {
            // The kernel has a colon in this name, which Windows does not allow.
            var usbInterface = Path.Join(device, $"{name}_1.{index * 2}");
            Directory.CreateDirectory(Path.Join(usbInterface, port.StartsWith("ttyUSB") ? "" : "tty", port));
            File.WriteAllText(Path.Join(usbInterface, "bInterfaceNumber"), $"{index * 2:x2}\n");
        }

        File.WriteAllText(Path.Join(device, "serial"), serial + "\n");
        File.WriteAllText(Path.Join(device, "idProduct"), product + "\n");
        File.WriteAllText(Path.Join(device, "idVendor"), vendor + "\n");
    }

    public void Unplug(string name) => Directory.Delete(FolderOf(name), recursive: true);

    private string FolderOf(string name) => Path.Join(Root, "bus/usb/devices", name);
}
