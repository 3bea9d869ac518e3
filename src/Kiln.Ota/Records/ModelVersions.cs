using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Ota;

/// <summary>The catalog as the Distributed Compliance Ledger's model versions, which Home Assistant's server also reads.</summary>
public static class ModelVersions
{
    private const int Sha256Type = 1;
    private const int MaxUrlLength = 256;

    /// <summary>Writes each image that is offered, and a JSON file beside it. Returns the paths of the JSON files.</summary>
    /// <param name="baseUrl">Where the images will be hosted. Without it, they are named relative to the folder.</param>
    public static IReadOnlyList<string> Export(
        ImageCatalog catalog,
        string folder,
        string? baseUrl = null,
        string? board = null
    )
    {
        if (
            baseUrl is not null
            && !(
                Uri.TryCreate(baseUrl, UriKind.Absolute, out var url)
                && url.Scheme == Uri.UriSchemeHttps
                && baseUrl.Length < MaxUrlLength - 32
            )
        )
        {
            throw new InputException(
                $"The ledger takes only https addresses of up to {MaxUrlLength} characters, which '{baseUrl}' does not give."
            );
        }

        var library = catalog.Library(board);
        var all = library.Skipped is [var damaged, ..]
            ? throw new DamagedDataException(damaged.Reason)
            : library.Current.All;
        string Stem(ServedImage image) =>
            Path.Join(folder, $"{image.Header.VendorId:X4}-{image.Header.ProductId:X4}-{image.Header.SoftwareVersion}");
        var offered = all.Where(image => image.Withdrawal is null).ToList();
        // Home Assistant offers whatever it finds, valid or not, so an earlier export's file must go.
        foreach (var stale in all.Except(offered).Select(image => Stem(image) + ".json").Where(File.Exists))
        {
            File.Delete(stale);
        }

        foreach (var image in offered)
        {
            AtomicFile.Write(Stem(image) + ".ota", image.File.Bytes.Span);
            var address = $"{baseUrl?.TrimEnd('/') ?? "file://"}/{Path.GetFileName(Stem(image))}.ota";
            AtomicFile.WriteText(
                Stem(image) + ".json",
                Describe(image, address).ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n"
            );
        }

        return offered.ConvertAll(image => Stem(image) + ".json");
    }

    private static JsonObject Describe(ServedImage image, string address) =>
        new()
        {
            ["modelVersion"] = new JsonObject
            {
                ["vid"] = image.Header.VendorId,
                ["pid"] = image.Header.ProductId,
                ["softwareVersion"] = image.Header.SoftwareVersion,
                ["softwareVersionString"] = image.Header.SoftwareVersionString,
                ["cdVersionNumber"] = 1,
                ["firmwareInformation"] = "",
                ["softwareVersionValid"] = true,
                ["otaUrl"] = address,
                // A 64-bit number, which the ledger's JSON writes as text.
                ["otaFileSize"] = $"{image.File.Bytes.Length}",
                ["otaChecksum"] = Convert.ToBase64String(Convert.FromHexString(image.Sha256)),
                ["otaChecksumType"] = Sha256Type,
                ["minApplicableSoftwareVersion"] = image.MinVersion ?? 0,
                ["maxApplicableSoftwareVersion"] = image.MaxVersion ?? image.Header.SoftwareVersion - 1,
                ["releaseNotesUrl"] = image.Header.ReleaseNotesUrl ?? "",
                ["schemaVersion"] = 0,
            },
        };
}
