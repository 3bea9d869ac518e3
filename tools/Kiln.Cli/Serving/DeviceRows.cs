using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>Devices' stages and timelines, the same for the terminal and the page.</summary>
internal static class DeviceRows
{
    public static IEnumerable<string[]> Of(IEnumerable<DeviceStatus> devices) =>
        devices
            .OrderByDescending(device => device.Stage == "downloading")
            .Select(device =>
                new[]
                {
                    $"{device.Device.Node}",
                    device.Name,
                    device.Version is { } version ? Versions.Text(version) : "",
                    device.Stage,
                    device.Size > 0 ? $"{100 * device.Bytes / device.Size}%" : "",
                    device.BytesPerSecond > 0 ? $"{device.BytesPerSecond / 1024.0:N1} KiB/s" : "",
                }
            )
            .Prepend(["NODE", "NAME", "VERSION", "STAGE", "PROGRESS", "RATE"]);

    public static JsonObject ToJson(DeviceStatus device) =>
        ProviderJson
            .Peer(device.Device)
            .With("name", device.Name)
            .With("softwareVersion", device.Version)
            .With("versionText", device.Version is { } version ? Versions.Text(version) : null)
            .With("stage", device.Stage)
            .With("bytes", device.Bytes)
            .With("size", device.Size)
            .With("bytesPerSecond", device.BytesPerSecond)
            .With("changed", device.Changed);

    public static JsonArray ToJson(IEnumerable<TimelineEntry> timeline) =>
        Json.ArrayOf(timeline, entry => new JsonObject
        {
            ["time"] = entry.Time,
            ["stage"] = entry.Stage,
            ["detail"] = entry.Detail,
        });
}
