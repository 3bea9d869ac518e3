using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

/// <summary>The published releases, in <c>catalog/board/vendor-product/version</c>. A published one never changes.</summary>
public sealed class Catalog(StateFolder state)
{
    private const string FolderName = "catalog";

    /// <summary>Copies a release in, and returns the catalog's copy. Publishing the same firmware again changes nothing.</summary>
    /// <param name="overrides">Findings of the upgrade check to accept. They are recorded in release.json.</param>
    /// <param name="logger">Gets the check's warnings.</param>
    /// <exception cref="FindingsException">Devices that run the last published release could not take this one.</exception>
    public Release Publish(Release release, IEnumerable<string>? overrides = null, ILogger? logger = null)
    {
        if (release.Ota is null)
        {
            throw new InputException(
                $"{release.App} {release.Version} for {release.Board} has no OTA file to publish."
            );
        }

        var folder = FolderOf(release);
        if (!Directory.Exists(folder))
        {
            var check = UpgradeCheck.Run(release, LastBefore(release), overrides).EnsurePassed();
            foreach (var finding in check.Findings)
            {
                logger?.LogWarning(
                    "[{Id}]{Overridden} {Message}",
                    finding.Id,
                    finding.IsError ? " (overridden)" : "",
                    finding.Message
                );
            }

            state.Subfolder(FolderName);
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

    /// <summary>
    /// The release against which one is checked: the highest that is published for its board and product, or for one
    /// that is published itself the next below it. Null if there is none.
    /// </summary>
    public Release? LastBefore(Release release)
    {
        var own = FolderOf(release);
        var isPublished = Release.Exists(own) && Fingerprint(Release.Load(own)) == Fingerprint(release);
        var product = Path.GetDirectoryName(own)!;
        var last = (Directory.Exists(product) ? Directory.GetDirectories(product, "????????") : [])
            .Where(folder => Release.Exists(folder) && (!isPublished || string.CompareOrdinal(folder, own) < 0))
            .Max(StringComparer.Ordinal);
        return last is null ? null : Release.Load(last);
    }

    private string FolderOf(Release release) =>
        Path.Join([
            state.Path,
            FolderName,
            release.Board,
            $"{release.VendorId:X4}-{release.ProductId:X4}",
            $"{release.SoftwareVersion:X8}",
        ]);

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

        ImageFiles.Load(staged.Path);
        // Unlike a commit, this fails if another process has published the version meanwhile.
        Directory.Move(staged.Path, folder);
    }

    // An ECDSA signature differs at each signing, so the files' hashes would differ for the same firmware.
    private static string Fingerprint(Release release) =>
        release.UpdateImage is null
            ? release.Ota?.Sha256 ?? ""
            : string.Join(
                ' ',
                release
                    .Files.Where(file => file.Role is FileRole.Update or FileRole.NetworkUpdate or FileRole.WifiUpdate)
                    .Select(file => Convert.ToHexString(McubootImage.Load(file.Path).Digest.Span))
                    .Prepend(release.Key?.Hash)
            );
}
