namespace Kiln.Sizes;

/// <summary>Which commits to report on.</summary>
public sealed record ReportScope
{
    public bool PullRequests { get; init; } = true;

    /// <summary>Every event other than a pull request counts as a push.</summary>
    public bool Pushes { get; init; } = true;

    public int? PullRequest { get; init; }

    /// <summary>A commit's hash, or the start of it.</summary>
    public string? Hash { get; init; }

    /// <summary>Leaves out a commit if all of its builds are in a comment.</summary>
    public bool OnlyUncommented { get; init; }

    /// <summary>How many of the newest commits; null for all.</summary>
    public int? Limit { get; init; }

    internal bool Covers(Commit commit) =>
        (commit.Event == Commit.PullRequestEvent ? PullRequests : Pushes)
        && (PullRequest is null || PullRequest == commit.PullRequest)
        && commit.Hash!.StartsWith(Hash ?? "", StringComparison.OrdinalIgnoreCase);
}
