using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Pipeline;

/// <summary>Finds on the disk what an order would build. It never guesses among versions.</summary>
internal static class PackagedReleases
{
    public static List<BoardRun> Find(BuildOrder order, BoardCatalog catalog, ILogger logger)
    {
        var root = Path.Join(order.OutputFolder, order.Recipe.Name);
        var jobs = order.Plan(catalog, logger);
        var version = order.Version?.ToString() ?? OnlyVersion(jobs, root);
        string FolderOf(BuildJob job) => Path.Join(root, job.Board.Name, job.Type, version);

        var found = jobs.Where(job => version is not null && Release.Exists(FolderOf(job))).ToList();
        if (found is [])
        {
            throw Missing(jobs, version, root);
        }

        if (order.IsForAllBoards && jobs.Except(found).ToList() is [_, ..] absent)
        {
            logger.LogWarning("Leaving out {Boards}: no release of {Version} is packaged.", Names(absent), version);
        }

        return [.. (order.IsForAllBoards ? found : jobs).Select(Open)];

        BoardRun Open(BuildJob job)
        {
            try
            {
                if (!found.Contains(job))
                {
                    throw Missing([job], version, root);
                }

                var release = Release.Load(FolderOf(job));
                EnsureAsOrdered(release, job, order);
                return BoardRun.Of(release);
            }
            catch (KilnException error)
            {
                return new(job.Board.Name, job.Type) { Error = error };
            }
        }
    }

    private static string? OnlyVersion(IReadOnlyList<BuildJob> jobs, string root)
    {
        var versions = jobs.SelectMany(job => Subfolders(Path.Join(root, job.Board.Name, job.Type)))
            .Where(Release.Exists)
            .Select(folder => Path.GetFileName(folder))
            .Distinct()
            .OrderBy(name => FirmwareVersion.TryParse(name)?.SoftwareVersion)
            .ToList();
        if (versions.Count > 1)
        {
            throw new InputException(
                $"{root} has the versions {string.Join(", ", versions)}. Name one with --version."
            );
        }

        return versions.SingleOrDefault();
    }

    // An option for building cannot change a finished release, and must not seem to have.
    private static void EnsureAsOrdered(Release release, BuildJob job, BuildOrder order)
    {
        if (Difference(release, job, order) is { } difference)
        {
            throw new InputException($"{release.Folder} {difference}. Package it again, or leave that option out.");
        }
    }

    private static string? Difference(Release release, BuildJob job, BuildOrder order)
    {
        if (job.Features.Except(release.Features).FirstOrDefault() is { } feature)
        {
            return $"was not built --with {feature}";
        }

        if (job.Board.IsFlashSizeChosen && release.FlashSize != job.Board.Flash.Size)
        {
            return $"was not built with --flash-size {BoardProfile.SizeName(job.Board.Flash.Size)}";
        }

        return order.KeyPath is { } path && release.Key is { } key && key.Hash != PublicImageKey.Load(path).Hash
            ? $"was not signed with --key {path}"
            : null;
    }

    private static InputException Missing(IReadOnlyList<BuildJob> jobs, string? version, string root)
    {
        var others = Subfolders(root)
            .SelectMany(Subfolders)
            .SelectMany(Subfolders)
            .Where(Release.Exists)
            .Select(folder => Path.GetRelativePath(root, folder))
            .ToList();
        return new(
            $"{root} has no {jobs[0].Type} release{(version is null ? "" : $" of {version}")} for {Names(jobs)}. "
                + (
                    others is []
                        ? "Package one first, or name the folder of releases with --out."
                        : $"Choose with --board, --type and --version among {string.Join(", ", others)}."
                )
        );
    }

    // A name with a leading dot is a release that is still being written.
    private static IEnumerable<string> Subfolders(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .GetDirectories(folder)
                .Where(found => !Path.GetFileName(found).StartsWith('.'))
                .Order(StringComparer.Ordinal)
            : [];

    private static string Names(IEnumerable<BuildJob> jobs) =>
        string.Join(", ", jobs.Select(job => job.Board.Name).Distinct());
}
