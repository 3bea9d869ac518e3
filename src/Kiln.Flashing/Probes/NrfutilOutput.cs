using System.Text.Json;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Reads what nrfutil prints.</summary>
internal static class NrfutilOutput
{
    private const int Protected = 24;
    private const int VerifyFailed = 25;

    /// <summary>The J-Links in a list of devices, which has every other serial port too.</summary>
    public static List<Probe> Probes(ToolResult list)
    {
        var devices = list.StandardOutput.Select(DevicesIn).LastOrDefault(found => found is not null)
            ?? throw new ProbeException(
                $"'{list.Command}' printed no list of devices that Kiln can read. {NrfutilCommands.Install}"
            );
        return
        [
            .. from device in devices.EnumerateArray()
            where Field(device, "traits", "jlink")?.ValueKind == JsonValueKind.True
            let serial = Probe.Normalize(Text(device, "serialNumber") ?? "")
            where serial.Length > 0
            orderby serial
            select new Probe(serial, Text(device, "devkit", "boardVersion")),
        ];
    }

    /// <summary>A sentence on the cause of a failure, or an empty one. The exit code is often just 1.</summary>
    public static string Advice(ToolResult result, bool writesUicr)
    {
        // Output repeats the arguments, and a file's name can hold any word.
        var paths = result
            .Command.Arguments.Where(Path.IsPathRooted)
            .SelectMany(path => new[] { path, Path.GetFileName(path) });
        var text = paths.Aggregate(string.Join('\n', result.Lines), (all, path) => all.Replace(path, ""));
        bool Says(string words) => text.Contains(words, StringComparison.OrdinalIgnoreCase);
        return result.Command == NrfutilCommands.List || Says("unexpected argument")
                ? $"It may be old or lack its device command. {NrfutilCommands.Install} "
            : result.ExitCode == Protected || Says("protect")
                ? "The chip is locked. 'nrfutil device recover' unlocks it, and erases everything, factory data included. "
            : result.ExitCode == VerifyFailed || (Says("verif") && Says("fail"))
                ? "What it read back differs from the image. "
                    + (
                        writesUicr
                            ? "The image sets the UICR, which may have to be erased first, and only --erase does that. "
                            : "Check the board's power and cable. "
                    )
            : Says("family") ? "The chip on the probe is not this board's. Check --board and --probe. "
            : "";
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
