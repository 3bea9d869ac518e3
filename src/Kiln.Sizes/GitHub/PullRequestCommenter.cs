using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>What came of commenting on one commit.</summary>
public enum CommentOutcome
{
    Created,
    Updated,
    Unchanged,

    /// <summary>The pull request has moved past the commit, which has no comment.</summary>
    Outdated,

    /// <summary>GitHub has no such pull request.</summary>
    Missing,
}

/// <summary>Keeps one comment for each commit of a pull request, and then clears away the artifacts that it replaces.</summary>
/// <param name="artifacts">Has listed the repository's artifacts. No other is deleted.</param>
public sealed class PullRequestCommenter(
    GitHubRepository github,
    SizeDatabase database,
    ArtifactLoader artifacts,
    ILogger logger
)
{
    /// <summary>Increases above this percentage are shown unfolded; 0 for none.</summary>
    public double Threshold { get; init; }

    public int? MaxComments { get; init; }

    public bool KeepsArtifacts { get; init; }

    /// <summary>Says what would be posted, and changes nothing on GitHub or in the database.</summary>
    public bool IsDryRun { get; init; }

    public async Task<IReadOnlyList<(CommitReport Report, CommentOutcome Outcome)>> PostAsync(
        IEnumerable<CommitReport> reports,
        CancellationToken cancellation = default
    )
    {
        List<(CommitReport Report, CommentOutcome Outcome)> done = [];
        var ofPullRequests = reports.Where(report =>
            report.Commit is { Event: Commit.PullRequestEvent, PullRequest: > 0 }
        );
        foreach (var pullRequest in ofPullRequests.GroupBy(report => report.Commit.PullRequest))
        {
            List<long> settled = [];
            var hasComment = false;
            foreach (var report in pullRequest)
            {
                if (
                    done.Count(earlier => earlier.Outcome is CommentOutcome.Created or CommentOutcome.Updated)
                    >= MaxComments
                )
                {
                    break;
                }

                var (outcome, isWhole) = await PostAsync(report, cancellation);
                logger.LogInformation(
                    "PR #{Number} at {Hash}: {Outcome}{DryRun}",
                    pullRequest.Key,
                    report.Commit.Hash,
                    Describe(outcome),
                    IsDryRun ? " (dry run)" : ""
                );
                done.Add((report, outcome));
                settled.AddRange(isWhole ? report.Builds : []);
                hasComment |= outcome is not (CommentOutcome.Outdated or CommentOutcome.Missing);
            }

            if (!IsDryRun)
            {
                // Marking comes last, so that an interrupted run leaves the deleting to the next.
                await (
                    hasComment && !KeepsArtifacts
                        ? DeleteArtifactsAsync(pullRequest.Key, settled, cancellation)
                        : Task.CompletedTask
                );
                database.Query(
                    "UPDATE build SET commented = 1 WHERE id IN (SELECT value FROM json_each(?1))",
                    JsonList(settled)
                );
            }
        }

        return done;
    }

    private static string JsonList(IEnumerable<long> ids) => $"[{string.Join(',', ids)}]";

    private static string Describe(CommentOutcome outcome) =>
        outcome switch
        {
            CommentOutcome.Created => "posted a comment",
            CommentOutcome.Updated => "updated the comment",
            CommentOutcome.Unchanged => "the comment is up to date",
            CommentOutcome.Outdated => "skipped, since the pull request has moved on",
            _ => "skipped, since GitHub has no such pull request",
        };

    private async Task<(CommentOutcome Outcome, bool IsWhole)> PostAsync(
        CommitReport report,
        CancellationToken cancellation
    )
    {
        var number = report.Commit.PullRequest;
        for (var attempt = 1; ; attempt++)
        {
            var isPosting = false;
            try
            {
                var (id, body) = await github
                    .CommentsAsync(number, cancellation)
                    .FirstOrDefaultAsync(comment => ReportComment.IsCommentOn(report, comment.Body), cancellation);
                if (body is null && await github.HeadAsync(number, cancellation) != report.Commit.Hash)
                {
                    return (CommentOutcome.Outdated, true);
                }

                var (text, isWhole) = ReportComment.Fit(ReportComment.Merge(report, body ?? ""), Threshold);
                if (text.Trim() == body?.ReplaceLineEndings("\n").Trim())
                {
                    return (CommentOutcome.Unchanged, isWhole);
                }

                isPosting = true;
                await (
                    IsDryRun ? Task.CompletedTask
                    : body is null ? github.CreateCommentAsync(number, text, cancellation)
                    : github.UpdateCommentAsync(id, text, cancellation)
                );
                return (body is null ? CommentOutcome.Created : CommentOutcome.Updated, isWhole);
            }
            catch (GitHubException error) when (error.IsGone && !isPosting)
            {
                return (CommentOutcome.Missing, false);
            }
            catch (GitHubException error) when (error.IsTransient && isPosting && attempt < GitHubConnection.Attempts)
            {
                // The comment may have arrived all the same, so the next round looks for it first.
                await github.BackOffAsync(error, attempt, cancellation);
            }
        }
    }

    // The artifact's name and every record in it must both say that it is this pull request's.
    private async Task DeleteArtifactsAsync(int pullRequest, List<long> settled, CancellationToken cancellation)
    {
        var named = artifacts.Listed.Where(artifact =>
            artifact.Commit.Event == Commit.PullRequestEvent && artifact.Commit.PullRequest == pullRequest
        );
        var spent = database.Query(
            $"""
            SELECT artifact FROM build WHERE artifact IN (SELECT value FROM json_each(?1)) GROUP BY artifact
            HAVING min(event IS '{Commit.PullRequestEvent}' AND pr IS ?2) AND max(commented OR id IN (SELECT value FROM json_each(?3)))
            """,
            JsonList(named.Select(artifact => artifact.Id)),
            pullRequest,
            JsonList(settled)
        );
        foreach (var id in spent.Select(row => (long)row[0]!))
        {
            try
            {
                await github.DeleteArtifactAsync(id, cancellation);
                logger.LogDebug("Deleted artifact {Id}", id);
            }
            catch (GitHubException error) when (error.IsGone)
            {
                logger.LogDebug("Artifact {Id} is gone already", id);
            }
            catch (GitHubException error)
            {
                logger.LogWarning("Artifact {Id} stays. {Reason}", id, error.Message);
            }
        }
    }
}
