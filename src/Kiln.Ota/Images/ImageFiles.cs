using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Ota;

/// <summary>A file that may hold an image.</summary>
/// <param name="Stamp">Changes when the file does.</param>
/// <param name="IsNamed">A user named this very file, so a fault in it is an error and not something to wait out.</param>
/// <param name="Load">Null for a release without an OTA file.</param>
internal sealed record ImageFile(
    string Path,
    (long Length, DateTime Changed) Stamp,
    bool IsNamed,
    Func<ServedImage?> Load
)
{
    public static ImageFile At(string path, bool isNamed, Func<ServedImage?> load) =>
        new(
            path,
            new FileInfo(path) is { Exists: true } file ? (file.Length, file.LastWriteTimeUtc) : default,
            isNamed,
            load
        );
}

internal static class ImageFiles
{
    private const int MaxFolderDepth = 8;

    /// <summary>Finds the .ota files and releases at a path, or below it.</summary>
    public static IEnumerable<ImageFile> At(string path, int depth = 0)
    {
        if (Release.Exists(path))
        {
            ServedImage? LoadRelease() =>
                Release.Load(path) is { Ota: { } ota } release
                    ? new(ota.Path, OtaImage.Load(ota.Path), release.Board)
                    : null;

            // A release that is being copied is whole only when its last file is, whichever that is.
            var files = new DirectoryInfo(
                Directory.Exists(path) ? path : Path.GetDirectoryName(Path.GetFullPath(path))!
            ).GetFiles();
            return
            [
                new(
                    path,
                    (files.Sum(file => file.Length), files.Max(file => file.LastWriteTimeUtc)),
                    depth == 0,
                    LoadRelease
                ),
            ];
        }

        if (!Directory.Exists(path))
        {
            return [ImageFile.At(path, depth == 0, () => new(path, OtaImage.Load(path)))];
        }

        // Names with a leading dot are files that are still being written, or another program's own.
        return Directory
            .EnumerateFileSystemEntries(path, "*", new EnumerationOptions())
            .Order(StringComparer.Ordinal)
            .Where(entry => !Path.GetFileName(entry).StartsWith('.'))
            .Where(entry =>
                Directory.Exists(entry)
                    ? depth < MaxFolderDepth
                    : entry.EndsWith(".ota", StringComparison.OrdinalIgnoreCase)
            )
            .SelectMany(entry => At(entry, depth + 1));
    }

    /// <summary>Loads every image at a path, and fails on any fault.</summary>
    public static List<ServedImage> Load(string path) =>
        At(path).Select(file => file.Load()).OfType<ServedImage>().ToList() is [_, ..] found
            ? found
            : throw new InputException($"{path} holds no .ota file. Make one with 'kiln build' or 'kiln ota create'.");
}
