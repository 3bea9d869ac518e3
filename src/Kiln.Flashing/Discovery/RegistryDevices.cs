using System.Runtime.Versioning;
using System.Security;
using System.Text.RegularExpressions;
using Microsoft.Win32;

namespace Kiln.Flashing;

/// <summary>A key of the registry: the names of its subkeys, and those of its values that are text.</summary>
internal sealed record RegistryEntry(IReadOnlyList<string> Keys, IReadOnlyDictionary<string, string> Values);

/// <summary>Windows's records, which also hold every device that was ever plugged in.</summary>
internal static partial class RegistryDevices
{
    private const string Root = @"SYSTEM\CurrentControlSet";

    /// <param name="open">Reads a key below HKEY_LOCAL_MACHINE. One that is missing reads as empty.</param>
    public static IEnumerable<ConnectedDevice> Read(Func<string, RegistryEntry> open)
    {
        var present = (
            from bus in (string[])["USB", "FTDIBUS"]
            from model in open($@"{Root}\Enum\{bus}").Keys
            from name in open($@"{Root}\Enum\{bus}\{model}").Keys
            let id = $@"{bus}\{model}\{name}"
            let values = open($@"{Root}\Enum\{id}").Values
            // A driver lists the devices that it serves now.
            where
                values.GetValueOrDefault("Service") is { } driver
                && open($@"{Root}\Services\{driver}\Enum").Values.Values.Contains(id, StringComparer.OrdinalIgnoreCase)
            let match = Model().Match(model)
            where match.Success
            orderby model
            select new Instance(
                match,
                name,
                values,
                open($@"{Root}\Enum\{id}\Device Parameters").Values.GetValueOrDefault("PortName")
            )
        ).ToList();

        var onUsb = (
            from device in present
            where !device.IsInterface
            let ports = present
                .Where(part => part == device || part.BelongsTo(device))
                .Select(part => part.Port)
                .OfType<string>()
            select ConnectedDevice.OnUsb(
                device.Id("vendor"),
                device.Id("product"),
                device.Serial,
                device.Description,
                [.. ports]
            )
        )
            .OfType<ConnectedDevice>()
            .ToList();
        return onUsb.Concat(
            open(@"HARDWARE\DEVICEMAP\SERIALCOMM")
                .Values.Values.Except(onUsb.SelectMany(device => device.Ports))
                .Select(port => new ConnectedDevice(DeviceKind.SerialPort, null, null, [port]))
        );
    }

    [SupportedOSPlatform("windows")]
    public static RegistryEntry SystemKey(string path)
    {
        try
        {
            using var key = Registry.LocalMachine.OpenSubKey(path);
            Dictionary<string, string> values = new(StringComparer.OrdinalIgnoreCase);
            foreach (var name in key?.GetValueNames() ?? [])
            {
                if (key!.GetValue(name) is string text)
                {
                    values[name] = text;
                }
            }

            return new(key?.GetSubKeyNames() ?? [], values);
        }
        catch (Exception error) when (error is SecurityException or UnauthorizedAccessException or IOException)
        {
            return new([], new Dictionary<string, string>());
        }
    }

    // FTDI's bus puts the serial number in the model's name, with a letter for the channel behind it.
    [GeneratedRegex(
        @"^VID_(?<vendor>[0-9A-F]{4})[&+]PID_(?<product>[0-9A-F]{4})(?:(?<part>&MI_\w+)|\+(?<serial>.+).)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Model();

    private sealed record Instance(Match Model, string Name, IReadOnlyDictionary<string, string> Values, string? Port)
    {
        public bool IsInterface => Model.Groups["part"].Success;

        // For a device without a serial number Windows makes up a name with ampersands.
        public string? Serial =>
            (Model.Groups["serial"] is { Success: true } serial ? serial.Value : Name) is var text
            && !text.Contains('&')
                ? text
                : null;

        // The text follows a reference to the driver's file: @usb.inf,%name%;Text.
        public string? Description => Values.GetValueOrDefault("DeviceDesc")?.Split(';')[^1];

        public int Id(string group) => Convert.ToInt32(Model.Groups[group].Value, 16);

        public bool BelongsTo(Instance device) =>
            IsInterface
            && device.Values.GetValueOrDefault("ParentIdPrefix") is { } prefix
            && Name.StartsWith(prefix + "&", StringComparison.OrdinalIgnoreCase);
    }
}
