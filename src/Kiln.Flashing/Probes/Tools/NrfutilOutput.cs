using System.Text.Json;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Reads what nrfutil prints.</summary>
internal static class NrfutilOutput
{
    /// <summary>The J-Links in a list of devices, which has every other serial port too.</summary>
    public static List<Candidate> Probes(ToolResult list)
    {
        var devices = list.StandardOutput.Select(DevicesIn).LastOrDefault(found => found is not null)
            ?? throw new ProbeException(
                $"'{list.Command}' printed no list of devices that Kiln can read. {Nrfutil.Install}"
            );
        return
        [
            .. from device in devices.EnumerateArray()
            where Field(device, "traits", "jlink")?.ValueKind == JsonValueKind.True
            let serial = ConnectedDevice.Normalize(Text(device, "serialNumber") ?? "")
            where JLinks.IsSerial(serial)
            orderby serial
            select new Candidate(serial, Text(device, "devkit", "boardVersion")),
        ];
    }

    // One JSON object a line. The list ends the task, and some versions repeat it in an info line.
    private static JsonElement? DevicesIn(string line)
    {
        try
        {
            var message = JsonElement.Parse(line);
            return
                (Field(message, "data", "data", "devices") ?? Field(message, "data", "devices"))
                    is { ValueKind: JsonValueKind.Array } devices
                ? devices
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static string? Text(JsonElement root, params string[] path) =>
        Field(root, path) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    private static JsonElement? Field(JsonElement root, params string[] path) =>
        path.Aggregate((JsonElement?)root, (at, key) =>
            at is { ValueKind: JsonValueKind.Object } parent && parent.TryGetProperty(key, out var child) ? child : null
        );
}
