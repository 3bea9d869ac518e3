using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>What came of a repository's size artifacts.</summary>
public sealed record ArtifactCount(int Loaded, int Known, int Expired, int Unreadable, LoadCount Builds);

/// <summary>Fills the database from GitHub. Each artifact is one transaction, so a later run takes up where one ended.</summary>
public sealed class ArtifactLoader(GitHubRepository github, SizeDatabase database, ILogger logger)
{
    private readonly HashSet<long> _known =
    [
        .. database.Query("SELECT DISTINCT artifact FROM build").Select(row => row[0]).OfType<long>(),
    ];
    private readonly List<SizeArtifact> _listed = [];

    /// <summary>Only the artifacts with this label, such as nRFConnect-Examples.</summary>
    public string? Label { get; init; }

    public int? MaxArtifacts { get; init; }

    /// <summary>How many pages of 100 artifacts, of any kind, to look through.</summary>
    public int? MaxPages { get; init; }

    public ArtifactCount Count { get; private set; } = new(0, 0, 0, 0, default);

    /// <summary>What <see cref="LoadComparableAsync"/> saw, whether or not it loaded it.</summary>
    internal IReadOnlyList<SizeArtifact> Listed => _listed;

    private bool IsFull => Count.Loaded >= MaxArtifacts;

    /// <summary>Loads the artifacts of these events, newest first.</summary>
    public async Task LoadAsync(IReadOnlyCollection<string> events, CancellationToken cancellation = default)
    {
        await foreach (
            var artifact in Artifacts(cancellation)
                .Where(artifact => events.Contains(artifact.Commit.Event, StringComparer.OrdinalIgnoreCase))
        )
        {
            await AddAsync(artifact, cancellation);
            if (IsFull)
            {
                break;
            }
        }
    }

    /// <summary>Loads what a report needs: the artifacts whose parent is to be had, and those parents.</summary>
    public async Task LoadComparableAsync(ReportScope scope, CancellationToken cancellation = default)
    {
        _listed.AddRange(
            await Artifacts(cancellation).Where(artifact => !artifact.IsExpired).ToListAsync(cancellation)
        );
        var byCommit = _listed.ToLookup(artifact => (artifact.Label, artifact.Commit.Hash));
        var stored = database.Query("SELECT DISTINCT hash FROM build").Select(row => row[0] as string).ToHashSet();
        HashSet<long> tried = [];
        foreach (var artifact in _listed.Where(artifact => scope.Covers(artifact.Commit)).TakeWhile(_ => !IsFull))
        {
            var parents = byCommit[(artifact.Label, artifact.Commit.Parent)].ToList();
            if (parents.Count > 0 || stored.Contains(artifact.Commit.Parent))
            {
                foreach (var needed in parents.Append(artifact).Where(needed => tried.Add(needed.Id)))
                {
                    await AddAsync(needed, cancellation);
                }
            }
        }
    }

    private IAsyncEnumerable<SizeArtifact> Artifacts(CancellationToken cancellation) =>
        github
            .ArtifactsAsync(MaxPages, cancellation)
            .Where(artifact => Label is null || artifact.Label.Equals(Label, StringComparison.OrdinalIgnoreCase));

    private async Task AddAsync(SizeArtifact artifact, CancellationToken cancellation)
    {
        try
        {
            Count =
                _known.Contains(artifact.Id) ? Count with { Known = Count.Known + 1 }
                : artifact.IsExpired ? Count with { Expired = Count.Expired + 1 }
                : Store(artifact, await github.DownloadAsync(artifact.Id, cancellation));
        }
        catch (GitHubException error) when (error.IsGone)
        {
            Count = Count with { Expired = Count.Expired + 1 };
        }
    }

    // Anybody's pull request can upload an artifact, so a bad one must not stop the others.
    private ArtifactCount Store(SizeArtifact artifact, byte[] zip)
    {
        var name = $"artifact {artifact.Id}";
        List<SizeRecord> records;
        try
        {
            records = SizeFiles.ReadZip(zip, name) is [_, ..] found
                ? found
                : throw new InputException($"{name} has no size record.");
        }
        catch (InputException error)
        {
            logger.LogWarning("{Reason} It is skipped.", error.Message);
            return Count with { Unreadable = Count.Unreadable + 1 };
        }

        logger.LogDebug("Loading {Name}: {Label} at {Hash}", name, artifact.Label, artifact.Commit.Hash);
        return Count with
        {
            Loaded = Count.Loaded + 1,
            Builds = Count.Builds + database.Add(records, artifact.Id, logger),
        };
    }
}
