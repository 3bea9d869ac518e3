using Kiln.Core;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

/// <summary>The published OTA images. Each is verified on entry, and a published version never changes.</summary>
public sealed class ImageCatalog(Ledger ledger)
{
    private const int MinHashDigits = 8;

    private readonly ImageStore _store = new(ledger.State);

    public IReadOnlyList<CatalogEntry> Entries =>
        ledger.Query(
            "SELECT images.*, reason FROM images LEFT JOIN withdrawals USING (sha256) ORDER BY vendor, product, board, version",
            row => new CatalogEntry(
                row.GetString(0),
                (ushort)row.GetInt64(1),
                (ushort)row.GetInt64(2),
                (uint)row.GetInt64(3),
                row.GetString(4),
                row.GetString(5) is { Length: > 0 } board ? board : null,
                row.GetInt64(6),
                DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(7)),
                row.IsDBNull(8) ? null : row.GetString(8)
            )
        );

    /// <summary>Adds the images at a path. One that is there already changes nothing.</summary>
    /// <param name="overrides">Findings of a release's upgrade check to accept.</param>
    public IReadOnlyList<CatalogEntry> Add(string path, IEnumerable<string>? overrides = null, ILogger? logger = null)
    {
        // A release is first checked against the last one, and kept whole for the check of the next.
        var images = ImageFiles
            .Load(path)
            .SelectMany(image =>
                image.Board is null
                    ? [image]
                    : ImageFiles.Load(
                        new Catalog(ledger.State)
                            .Publish(Release.Load(Path.GetDirectoryName(image.Path)!), overrides, logger)
                            .Folder
                    )
            )
            .ToList();
        if (
            images
                .SelectMany(image => image.Header.Problems().Select(problem => $"{image.Path}: {problem}"))
                .FirstOrDefault() is
            { } invalid
        )
        {
            throw new InputException(invalid);
        }

        ledger.Transact(() =>
        {
            images.ForEach(Insert);
            images.ForEach(_store.Keep);
        });
        return [.. Entries.Where(entry => images.Exists(image => image.Sha256 == entry.Sha256))];
    }

    /// <summary>Stops offering an image. It stays in the catalog, so that its version cannot be given to another.</summary>
    /// <param name="which">Its version, the start of its hash, or a file with the same content.</param>
    /// <param name="reason">Null offers it again.</param>
    /// <returns>Its hash.</returns>
    public string Withdraw(string which, string? reason)
    {
        var matches = Path.Exists(which)
            ? ImageFiles.Load(which).ConvertAll(image => image.Sha256)
            :
            [
                .. Entries
                    .Where(entry => Names(which, entry))
                    .Select(entry => entry.Sha256)
                    .Union(Withdrawals.All(ledger).Keys.Where(hash => StartsWith(hash, which))),
            ];
        var sha256 = matches switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"The catalog has no image '{which}'. 'kiln catalog list' shows their versions and hashes."
            ),
            _ => throw new InputException(
                $"'{which}' could be {string.Join(" or ", matches.Select(hash => hash[..12]))}. Name one by its hash."
            ),
        };
        Withdrawals.Set(ledger, sha256, reason);
        return sha256;
    }

    public void Withdraw(ServedImage image, string? reason) => Withdrawals.Set(ledger, image.Sha256, reason);

    /// <summary>The catalog as a provider's source, of one board or of all.</summary>
    public ImageLibrary Library(string? board = null) =>
        new(() => Entries.Select(entry => _store.FileOf(entry.Sha256, entry.Board)), ledger, board);

    private static bool StartsWith(string sha256, string typed) =>
        typed.Length >= MinHashDigits && sha256.StartsWith(typed, StringComparison.OrdinalIgnoreCase);

    private static bool Names(string typed, CatalogEntry entry) =>
        StartsWith(entry.Sha256, typed)
        || typed == entry.SoftwareVersionString
        || typed == Versions.Text(entry.SoftwareVersion)
        || (Numbers.TryParse(typed, out var number) && number == entry.SoftwareVersion);

    private void Insert(ServedImage image)
    {
        var (vendor, product, version, text) = image.Header;
        var entries = Entries;
        if (entries.Any(entry => entry.Sha256 == image.Sha256))
        {
            return;
        }

        if (
            version == 0
            || entries.Any(entry =>
                (entry.VendorId, entry.ProductId, entry.SoftwareVersion) == (vendor, product, version)
                && (entry.Board is null || image.Board is null || entry.Board == image.Board)
            )
        )
        {
            throw new KilnException(
                version == 0
                    ? $"{image.Path} has version 0, which no device takes as an update. Give it a higher version."
                    : $"Version {text} of vendor 0x{vendor:X4}, product 0x{product:X4} is already published with other contents. "
                        + $"Devices that have it would never take {image.Path}: give that a higher version."
            );
        }

        ledger.Execute(
            "INSERT INTO images VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
            image.Sha256,
            vendor,
            product,
            version,
            text,
            image.Board ?? "",
            image.File.Bytes.Length,
            ledger.Now
        );
    }
}
