using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Ota;

/// <summary>The published releases, in <c>catalog/board/vendor-product/version</c>. A published one never changes.</summary>
public sealed class Catalog(StateFolder state)
{
    private const string FolderName = "catalog";

    /// <summary>Copies a release in, and returns the catalog's copy. Publishing the same firmware again changes nothing.</summary>
    public Release Publish(Release release)
    {
        if (release.Ota is null)
        {
            throw new InputException(
                $"{release.App} {release.Version} for {release.Board} has no OTA file to publish."
            );
        }

        var folder = Path.Join(
            state.Subfolder(FolderName),
            release.Board,
            $"{release.VendorId:X4}-{release.ProductId:X4}",
            $"{release.SoftwareVersion:X8}"
        );
        if (!Directory.Exists(folder))
        {
            Copy(release, folder);
        }

        var published = Release.Load(folder);
        return Fingerprint(published) == Fingerprint(release)
            ? published
            : throw new KilnException(
                $"Version {published.Version} for {release.Board} is already published with other contents, in {folder}. "
                    + "Devices that have it would never take this one: pass a higher --version."
            );
    }

    /// <summary>The images of one board, or of all.</summary>
    public ImageSet Images(string? board = null)
    {
        var folder = Path.Join(state.Path, FolderName, board);
        return Directory.Exists(folder)
            ? ImageSet.Load([folder])
            : throw new InputException(
                $"Nothing is published in {folder}. Name an .ota file, a release or a folder to serve."
            );
    }

    private static void Copy(Release release, string folder)
    {
        using var staged = new StagedFolder(folder);
        foreach (var name in release.Files.Select(file => file.Name).Append(Release.ManifestName))
        {
            AtomicFile.Write(
                Path.Join(staged.Path, name),
                InputFile.ReadBytes(Path.Join(release.Folder, name)),
                WriteOptions.Durable
            );
        }

        ImageSet.Load([staged.Path]);
        // Unlike a commit, this fails if another process has published the version meanwhile.
        Directory.Move(staged.Path, folder);
    }

    // An ECDSA signature differs at each signing, so the files' hashes would differ for the same firmware.
    private static string Fingerprint(Release release) =>
        release.UpdateImage is { } update
            ? $"{release.Key?.Hash} {Convert.ToHexString(McubootImage.Parse(InputFile.ReadBytes(update.Path), update.Path).Digest.Span)}"
            : release.Ota!.Sha256;
}
