using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Ota;

/// <summary>The images that a provider offers.</summary>
public sealed class ImageSet
{
    private const int MaxFolderDepth = 8;

    /// <exception cref="InputException">A device could not tell which of two images is meant for it.</exception>
    public ImageSet(IEnumerable<ServedImage> images)
    {
        List<ServedImage> all = [];
        foreach (var image in images)
        {
            var sameProduct = all.FindAll(other =>
                (other.Header.VendorId, other.Header.ProductId) == (image.Header.VendorId, image.Header.ProductId)
            );
            if (!sameProduct.Exists(other => other.File.Bytes.Span.SequenceEqual(image.File.Bytes.Span)))
            {
                sameProduct.ForEach(other => RefuseAmbiguity(other, image));
                all.Add(image);
            }
        }

        All = all;
    }

    public IReadOnlyList<ServedImage> All { get; }

    /// <summary>Loads and verifies .ota files, releases, and folders that hold either.</summary>
    public static ImageSet Load(IEnumerable<string> paths) =>
        new(
            paths.SelectMany(path =>
                Find(path, 0).ToList() is [_, ..] found
                    ? found
                    : throw new InputException(
                        $"{path} holds no .ota file. Make one with 'kiln build' or 'kiln ota create'."
                    )
            )
        );

    /// <summary>The newest image that fits a device.</summary>
    public ServedImage? For(ushort vendorId, ushort productId, uint version) =>
        All.Where(image => image.WhyNotFor(vendorId, productId, version) is null)
            .MaxBy(image => image.Header.SoftwareVersion);

    private static IEnumerable<ServedImage> Find(string path, int depth)
    {
        if (Release.Exists(path))
        {
            var release = Release.Load(path);
            return release.Ota is { } ota ? [new(ota.Path, OtaImage.Load(ota.Path), release.Board)] : [];
        }

        if (!Directory.Exists(path))
        {
            return [new(path, OtaImage.Load(path))];
        }

        // Names with a leading dot are files that are still being written, or another program's own.
        return Directory
            .EnumerateFileSystemEntries(path)
            .Order(StringComparer.Ordinal)
            .Where(entry => !Path.GetFileName(entry).StartsWith('.'))
            .Where(entry =>
                Directory.Exists(entry)
                    ? depth < MaxFolderDepth
                    : entry.EndsWith(".ota", StringComparison.OrdinalIgnoreCase)
            )
            .SelectMany(entry => Find(entry, depth + 1));
    }

    // A query names no board, so one board's firmware would be offered to the other.
    private static void RefuseAmbiguity(ServedImage first, ServedImage second)
    {
        var ids = $"vendor 0x{first.Header.VendorId:X4}, product 0x{first.Header.ProductId:X4}";
        if (first.Board is not null && second.Board is not null && first.Board != second.Board)
        {
            throw new InputException(
                $"{first.Path} is for {first.Board} and {second.Path} for {second.Board}, but both are {ids}, so a device could get "
                    + "the other board's firmware. Serve one board's folder, or give each board its own product id."
            );
        }

        if (first.Header.SoftwareVersion == second.Header.SoftwareVersion)
        {
            throw new InputException(
                $"{first.Path} and {second.Path} differ, but both are version {first.Header.SoftwareVersion} of {ids}. Serve one of them."
            );
        }
    }
}
