using System.Text.Json;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Reads release.json. Keys that it does not know are skipped, so that a later Kiln can add some.</summary>
internal static class ManifestReader
{
    private const int MaxBytes = 1 << 20;

    public static Release Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(
                TextInput.Read(path, MaxBytes),
                new JsonDocumentOptions { AllowDuplicateProperties = false }
            );
            return Read(
                new Field(document.RootElement, path, "the file"),
                Path.GetDirectoryName(Path.GetFullPath(path))!
            );
        }
        catch (JsonException error)
        {
            throw InputException.At(
                path,
                (error.LineNumber ?? 0) + 1,
                "this is not valid JSON. Build the release again.",
                error
            );
        }
        catch (InvalidOperationException error)
        {
            throw new InputException($"{path} has a text that is not valid Unicode. Build the release again.", error);
        }
    }

    private static Release Read(Field root, string folder)
    {
        if (root["format"].Number(1) is var format and > ManifestWriter.Format)
        {
            throw new InputException(
                $"{root.File} has format {format}, but this Kiln reads up to {ManifestWriter.Format}. Update Kiln."
            );
        }

        var release = new Release
        {
            Folder = folder,
            App = root["app"].Text,
            Board = FileNames.IsPlain(root["board"].Text)
                ? root["board"].Text
                : throw root["board"].Wrong("a plain name"),
            Type = root["type"].Text,
            IsProduction = root.Optional("production")?.Flag ?? false,
            CompiledIn = root.Optional("compiledIn") is { } compiled ? ReadIdentity(compiled) : null,
            Overrides =
            [
                .. root.Optional("overrides")
                    ?.Items.Select(item => new ReleaseOverride(
                        item["finding"].Text,
                        item.Optional("against")?.Text,
                        item["message"].Text
                    ))
                    ?? [],
            ],
            Features = [.. root.Optional("features")?.Items.Select(feature => feature.Text) ?? []],
            FlashSize = root.Optional("flashSize")?.Number(1),
            VendorId = (ushort)root["vendorId"].Number(max: ushort.MaxValue),
            ProductId = (ushort)root["productId"].Number(max: ushort.MaxValue),
            Version = root["version"].Text,
            SoftwareVersion = (uint)root["softwareVersion"].Number(),
            SoftwareVersionString = root["softwareVersionString"].Text,
            McubootVersion = root.Optional("mcubootVersion")?.Text,
            Key = root.Optional("key") is { } key
                ? new(key["type"].Text, key["hash"].Text, key["development"].Flag)
                : null,
            Boot = root.Optional("boot") is { } boot ? ReadBoot(boot) : null,
            Layout = new([.. root["layout"].Items.Select(ReadPartition)]),
            Tools = root["tools"].Keys.ToDictionary(name => name, name => root["tools"][name].Text),
            Files = [.. root["files"].Items.Select(file => ReadFile(file, folder))],
        };
        return release.Find(FileRole.Flash) is null
            ? throw root["files"].Wrong("a list with a file to flash")
            : release;
    }

    private static CompiledIdentity ReadIdentity(Field compiled) =>
        new(
            (ushort?)compiled.Optional("vendorId")?.Number(max: ushort.MaxValue),
            (ushort?)compiled.Optional("productId")?.Number(max: ushort.MaxValue),
            (uint?)compiled.Optional("softwareVersion")?.Number(),
            compiled.Optional("softwareVersionString")?.Text
        );

    private static BootSettings ReadBoot(Field boot) =>
        new(
            EnumNames.Parse<SwapMode>(boot["swapMode"].Text)
                ?? throw boot["swapMode"].Wrong(string.Join(" or ", EnumNames.All<SwapMode>())),
            (int)boot["headerSize"].Number(32, ushort.MaxValue),
            (int)boot["writeSize"].Number(1, 32),
            (int)boot["sectorSize"].Number(1, 1 << 20)
        )
        {
            MaxSectors = (int?)boot.Optional("maxSectors")?.Number(1, 1 << 20),
        };

    private static Partition ReadPartition(Field partition) =>
        new(partition["name"].Text, partition["region"].Text, partition["address"].Number(), partition["size"].Number())
        {
            Span = [.. partition.Optional("span")?.Items.Select(member => member.Text) ?? []],
        };

    private static ReleaseFile ReadFile(Field file, string folder) =>
        new(
            FileNames.IsPlain(file["name"].Text)
                ? Path.Join(folder, file["name"].Text)
                : throw file["name"].Wrong("a plain file name"),
            EnumNames.Parse<FileRole>(file["role"].Text) ?? FileRole.Other,
            file["size"].Number(),
            file["sha256"].Text.ToLowerInvariant()
        )
        {
            Address = file.Optional("address")?.Number(),
        };

    private sealed record Field(JsonElement Value, string File, string Label)
    {
        public string Text => Of(JsonValueKind.String, "a text").GetString()!;

        public bool Flag =>
            Value.ValueKind != JsonValueKind.False && Of(JsonValueKind.True, "true or false").GetBoolean();

        public IEnumerable<Field> Items =>
            Of(JsonValueKind.Array, "a list")
                .EnumerateArray()
                .Select(item => new Field(item, File, $"an item of {Label}"));

        public IEnumerable<string> Keys =>
            Of(JsonValueKind.Object, "an object").EnumerateObject().Select(item => item.Name);

        public Field this[string key] => Optional(key) ?? throw Wrong($"an object with '{key}'");

        public Field? Optional(string key) =>
            Of(JsonValueKind.Object, "an object").TryGetProperty(key, out var value)
            && value.ValueKind != JsonValueKind.Null
                ? new(value, File, $"'{key}'")
                : null;

        public long Number(long min = 0, long max = uint.MaxValue) =>
            Of(JsonValueKind.Number, "a number").TryGetInt64(out var number) && number >= min && number <= max
                ? number
                : throw Wrong($"a whole number from {min} to {max}");

        public InputException Wrong(string expected) =>
            new($"{File}: {Label} must be {expected}. Build the release again.");

        private JsonElement Of(JsonValueKind kind, string expected) =>
            Value.ValueKind == kind ? Value : throw Wrong(expected);
    }
}
