using System.Globalization;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>One image of a <see cref="DfuZip"/>.</summary>
/// <param name="ImageIndex">
/// MCUboot's number for it: 0 is the application. Old manifests, which give none, mean 0.
/// </param>
public sealed record DfuZipFile(string Name, ReadOnlyMemory<byte> Data, int ImageIndex = 0)
{
    public uint? LoadAddress { get; init; }

    /// <summary>When writing an application, the default is the version in its MCUboot header.</summary>
    public string? Version { get; init; }

    public string? Board { get; init; }

    public string? Soc { get; init; }
}

/// <summary>The nRF Connect SDK's dfu_application.zip, which SMP clients upload: signed images and a manifest.</summary>
public sealed record DfuZip(IReadOnlyList<DfuZipFile> Files)
{
    private const int FormatVersion = 1;

    /// <summary>What a client shows its user.</summary>
    public string? Name { get; init; }

    /// <summary>When the package was made.</summary>
    public DateTimeOffset Time { get; init; } = DateTimeOffset.UnixEpoch;

    public static DfuZip Load(string path) => Parse(InputFile.ReadBytes(path), path);

    public static DfuZip Parse(ReadOnlyMemory<byte> content, string name) =>
        From(ManifestZip.Read(content, name), name);

    public byte[] ToBytes()
    {
        if (
            Files.Count == 0
            || Files.Any(file => file.ImageIndex is < 0 or > byte.MaxValue)
            || Files.DistinctBy(file => file.ImageIndex).Count() < Files.Count
        )
        {
            throw new InputException(
                "A DFU zip needs at least one image, each with an index of its own from 0 to 255."
            );
        }

        var manifest = WithoutNulls(
            new()
            {
                ["format-version"] = FormatVersion,
                ["time"] = Time.ToUnixTimeSeconds(),
                ["files"] = new JsonArray([.. Files.Select(Describe)]),
                ["name"] = Name,
            }
        );
        return ManifestZip.Write(manifest, Files.Select(file => (file.Name, file.Data)));
    }

    internal static DfuZip From(ManifestZip zip, string name)
    {
        if (zip.Number(zip.Manifest, "format-version") is > FormatVersion and var version)
        {
            throw new InputException(
                $"{name} has format version {version}, but this Kiln reads up to {FormatVersion}. Update Kiln."
            );
        }

        if (zip.Manifest["files"] is not JsonArray { Count: > 0 } files || files.Any(file => file is not JsonObject))
        {
            throw zip.Damaged("its manifest has no list of 'files', as that of dfu_application.zip has");
        }

        return new DfuZip([.. files.Select(file => ReadFile(zip, file!.AsObject()))])
        {
            Name = ManifestZip.Text(zip.Manifest["name"]),
            Time = DateTimeOffset.FromUnixTimeSeconds(zip.Number(zip.Manifest, "time") ?? 0),
        };
    }

    private static DfuZipFile ReadFile(ManifestZip zip, JsonObject entry)
    {
        var name = ManifestZip.Text(entry["file"]);
        var data = zip.Member(name);
        if (zip.Number(entry, "size") is { } size && size != data.Length)
        {
            throw zip.Damaged($"{name} has {data.Length:N0} bytes, but its manifest says {size:N0}");
        }

        var index = zip.Number(entry, "image_index") ?? 0;
        return new DfuZipFile(
            name!,
            data,
            index <= byte.MaxValue ? (int)index : throw zip.Damaged($"{name} has image index {index}")
        )
        {
            LoadAddress = zip.Number(entry, "load_address"),
            Version = ManifestZip.Text(entry["version_MCUBOOT"] ?? entry["version_MCUBOOT+XIP"] ?? entry["version"]),
            Board = ManifestZip.Text(entry["board"]),
            Soc = ManifestZip.Text(entry["soc"]),
        };
    }

    // Nordic's clients expect the indexes as strings.
    private JsonObject Describe(DfuZipFile file)
    {
        var image = McubootImage.Parse(file.Data, file.Name);
        var isApplication = file.ImageIndex == 0;
        return WithoutNulls(
            new()
            {
                ["type"] = "application",
                ["board"] = file.Board,
                ["soc"] = file.Soc,
                ["load_address"] = file.LoadAddress,
                ["image_index"] = file.ImageIndex.ToString(CultureInfo.InvariantCulture),
                ["slot_index_primary"] = ((2 * file.ImageIndex) + 1).ToString(CultureInfo.InvariantCulture),
                ["slot_index_secondary"] = ((2 * file.ImageIndex) + 2).ToString(CultureInfo.InvariantCulture),
                [isApplication ? "version_MCUBOOT" : "version"] = file.Version
                    ?? (isApplication ? image.Version.ToString() : null),
                ["size"] = file.Data.Length,
                ["file"] = file.Name,
                ["modtime"] = Time.ToUnixTimeSeconds(),
            }
        );
    }

    private static JsonObject WithoutNulls(Dictionary<string, JsonNode?> fields) =>
        [.. fields.Where(field => field.Value is not null)];
}
