using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>macOS's records: a tree in which a port stands somewhere below its USB device.</summary>
internal static partial class IoregDevices
{
    private const string DeviceClass = "IOUSBHostDevice";

    public static ToolCommand Command { get; } =
        new("/usr/sbin/ioreg", ["-r", "-c", DeviceClass, "-l", "-w", "0"]) { Timeout = TimeSpan.FromSeconds(30) };

    public static IEnumerable<ConnectedDevice> Read(IEnumerable<string> lines)
    {
        List<Node> devices = [];
        Stack<Node> parents = [];
        Node? described = null;
        foreach (var line in lines)
        {
            if (Entry().Match(line) is { Success: true } entry)
            {
                var depth = entry.Groups[1].Length;
                while (parents.TryPeek(out var parent) && parent.Depth >= depth)
                {
                    parents.Pop();
                }

                described = entry.Groups[2].Value == DeviceClass ? new(depth) : null;
                if (described is not null)
                {
                    parents.Push(described);
                    devices.Add(described);
                }
            }
            else if (Property().Match(line) is { Success: true } property)
            {
                var (name, value) = (property.Groups[1].Value, property.Groups[2].Value.Trim().Trim('"'));
                described?.Properties.TryAdd(name, value);
                if (name == "IOCalloutDevice" && parents.TryPeek(out var owner))
                {
                    owner.Ports.Add(value);
                }
            }
        }

        // A device behind a hub can be printed twice: below the hub, and as a tree of its own.
        return devices
            .DistinctBy(node => (object?)node.Text("locationID") ?? node)
            .Select(node =>
                ConnectedDevice.OnUsb(
                    node.Number("idVendor"),
                    node.Number("idProduct"),
                    node.Text("USB Serial Number"),
                    node.Text("USB Product Name"),
                    [.. node.Ports.Order(StringComparer.Ordinal)]
                )
            )
            .OfType<ConnectedDevice>();
    }

    [GeneratedRegex(@"^([ |]*)\+-o .*<class (\w+)")]
    private static partial Regex Entry();

    [GeneratedRegex("""^[ |]*"([^"]+)" = (.*)$""")]
    private static partial Regex Property();

    private sealed record Node(int Depth)
    {
        public Dictionary<string, string> Properties { get; } = [];

        public List<string> Ports { get; } = [];

        public string? Text(string name) => Properties.GetValueOrDefault(name);

        public int Number(string name) => Numbers.TryParse(Text(name), out var value) ? (ushort)value : 0;
    }
}
