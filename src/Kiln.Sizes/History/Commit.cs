namespace Kiln.Sizes;

/// <summary>Where a build stands in a repository's history. What is not known is null.</summary>
public sealed record Commit
{
    public const string PullRequestEvent = "pull_request";
    public const string PushEvent = "push";

    /// <summary>The end of the year 9999.</summary>
    public const long MaxTime = 253_402_300_799;

    public string? Hash { get; init; }

    /// <summary>The commit to compare with: for a pull request, the one that it was merged into.</summary>
    public string? Parent { get; init; }

    /// <summary>The name of the GitHub event.</summary>
    public string? Event { get; init; }

    /// <summary>0 for none.</summary>
    public int PullRequest { get; init; }

    public string? Ref { get; init; }

    /// <summary>In seconds since 1970; 0 if not known.</summary>
    public long Time { get; init; }

    /// <summary>Whether the database can take it.</summary>
    public bool IsComplete => this is { Hash: not null, Parent: not null, Event: not null };

    /// <summary>This commit, with what it lacks taken from another account of it.</summary>
    internal Commit Or(Commit other) =>
        new()
        {
            Hash = Hash ?? other.Hash,
            Parent = Parent ?? other.Parent,
            Event = Event ?? other.Event,
            PullRequest = PullRequest > 0 ? PullRequest : other.PullRequest,
            Ref = Ref ?? other.Ref,
            Time = Time > 0 ? Time : other.Time,
        };
}
