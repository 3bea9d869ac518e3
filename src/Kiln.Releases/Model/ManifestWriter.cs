using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

internal static class ManifestWriter
{
    public const int Format = 1;

    // The default encoder would spell the plus sign of a version as an escape sequence.
    private static readonly JsonSerializerOptions Style = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string WriteText(Release release) => Write(release).ToJsonString(Style) + "\n";

    public static JsonObject Write(Release release) =>
        new()
        {
            ["format"] = Format,
            ["app"] = release.App,
            ["board"] = release.Board,
            ["type"] = release.Type,
            ["production"] = release.IsProduction,
            ["features"] = new JsonArray([.. release.Features.Select(feature => JsonValue.Create(feature))]),
            ["flashSize"] = release.FlashSize,
            ["vendorId"] = release.VendorId,
            ["productId"] = release.ProductId,
            ["version"] = release.Version,
            ["softwareVersion"] = release.SoftwareVersion,
            ["softwareVersionString"] = release.SoftwareVersionString,
            ["mcubootVersion"] = release.McubootVersion,
            ["compiledIn"] = release.CompiledIn is { } compiled
                ? new JsonObject
                {
                    ["vendorId"] = compiled.VendorId,
                    ["productId"] = compiled.ProductId,
                    ["softwareVersion"] = compiled.SoftwareVersion,
                    ["softwareVersionString"] = compiled.SoftwareVersionString,
                }
                : null,
            ["key"] = release.Key is { } key
                ? new JsonObject
                {
                    ["type"] = key.Type,
                    ["hash"] = key.Hash,
                    ["development"] = key.IsDevelopment,
                }
                : null,
            ["boot"] = release.Boot is { } boot ? WriteBoot(boot) : null,
            ["layout"] = new JsonArray([.. release.Layout.Partitions.Select(WritePartition)]),
            ["tools"] = new JsonObject(
                release
                    .Tools.OrderBy(tool => tool.Key, StringComparer.Ordinal)
                    .Select(tool => KeyValuePair.Create<string, JsonNode?>(tool.Key, tool.Value))
            ),
            ["files"] = new JsonArray([.. release.Files.Select(WriteFile)]),
            ["overrides"] = WriteOverrides(release),
        };

    /// <summary>Changes only that key of release.json, so that what a later Kiln has put there stays.</summary>
    public static void SaveOverrides(Release release)
    {
        var path = Path.Join(release.Folder, Release.ManifestName);
        var manifest = JsonNode.Parse(TextInput.Read(path))!;
        manifest["overrides"] = WriteOverrides(release);
        AtomicFile.WriteText(path, manifest.ToJsonString(Style) + "\n");
    }

    private static JsonArray WriteOverrides(Release release) =>
        new([
            .. release.Overrides.Select(accepted => new JsonObject
            {
                ["finding"] = accepted.Finding,
                ["against"] = accepted.Against,
                ["message"] = accepted.Message,
            }),
        ]);

    private static JsonObject WriteBoot(BootSettings boot) =>
        new()
        {
            ["swapMode"] = EnumNames.Of(boot.SwapMode),
            ["headerSize"] = boot.HeaderSize,
            ["writeSize"] = boot.WriteSize,
            ["sectorSize"] = boot.SectorSize,
            ["maxSectors"] = boot.MaxSectors,
        };

    private static JsonObject WritePartition(Partition partition)
    {
        var json = new JsonObject
        {
            ["name"] = partition.Name,
            ["region"] = partition.Region,
            ["address"] = partition.Address,
            ["size"] = partition.Size,
        };
        if (partition.Span.Count > 0)
        {
            json["span"] = new JsonArray([.. partition.Span.Select(member => JsonValue.Create(member))]);
        }

        return json;
    }

    private static JsonObject WriteFile(ReleaseFile file) =>
        new()
        {
            ["name"] = file.Name,
            ["role"] = EnumNames.Of(file.Role),
            ["address"] = file.Address,
            ["size"] = file.Size,
            ["sha256"] = file.Sha256,
        };
}
