using System.Text.Json;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Ota;

/// <summary>The JSON list of chip-ota-provider-app, with that program's defaults.</summary>
internal static class ImageList
{
    private const uint DefaultMaxVersion = 1000;

    public static List<ImageFile> Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(
                TextInput.Read(path),
                new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true }
            );
            return
                Field(document.RootElement, "deviceSoftwareVersionModel") is { ValueKind: JsonValueKind.Array } entries
                ?
                [
                    .. entries
                        .EnumerateArray()
                        .Where(entry => Field(entry, "softwareVersionValid")?.GetBoolean() != false)
                        .Select(entry => Describe(entry.Clone(), path)),
                ]
                : throw new InputException($"{path} has no array named deviceSoftwareVersionModel.");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw InputException.At(
                path,
                ((error as JsonException)?.LineNumber ?? 0) + 1,
                $"not an image list: {error.Message}",
                error
            );
        }
    }

    private static JsonElement? Field(JsonElement entry, string name) =>
        entry
            .EnumerateObject()
            .Where(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(field => (JsonElement?)field.Value)
            .FirstOrDefault();

    private static ImageFile Describe(JsonElement entry, string list)
    {
        uint? Number(string name) =>
            Field(entry, name) is not { } value ? null
            : Numbers.TryParse(value.ToString(), out var number) && number <= uint.MaxValue ? (uint)number
            : throw new InputException($"{list}: {name} is '{value}', but must be a whole number.");

        var named = Field(entry, "otaURL")?.GetString() ?? throw new InputException($"{list}: an entry has no otaURL.");
        var path = File.Exists(named) ? named : Path.Combine(Path.GetDirectoryName(list) ?? "", named);
        var (min, max) = (
            Number("minApplicableSoftwareVersion") ?? 0,
            Number("maxApplicableSoftwareVersion") ?? DefaultMaxVersion
        );
        var stated = (
            Number("vendorId"),
            Number("productId"),
            Number("softwareVersion"),
            Field(entry, "softwareVersionString")?.ToString()
        );
        return ImageFile.At(path, isNamed: true, () =>
        {
            var image = OtaImage.Load(path);
            var (vendor, product, version, text) = image.Header;
            return
                (stated.Item1 ?? vendor, stated.Item2 ?? product, stated.Item3 ?? version, stated.Item4 ?? text)
                == (vendor, product, version, text)
                ? new(path, image)
                {
                    // The list can narrow what the image's maker allows, but not widen it.
                    MinVersion = Math.Max(min, image.Header.MinApplicableVersion ?? 0),
                    MaxVersion = Math.Min(max, image.Header.MaxApplicableVersion ?? uint.MaxValue),
                }
                : throw new InputException(
                    $"{list} disagrees with {path}, which is version {version} ('{text}') of vendor {vendor}, product {product}. Correct the entry."
                );
        });
    }
}
