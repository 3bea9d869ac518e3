using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kiln.Sizes;

/// <summary>A GitHub artifact named <c>Size,LABEL,PR,HASH,PARENT,EVENT</c>.</summary>
internal sealed record SizeArtifact(long Id, string Label, Commit Commit, bool IsExpired)
{
    /// <summary>Null for any other artifact.</summary>
    public static SizeArtifact? From(JsonNode? item)
    {
        if (
            item.Number("id") is not (> 0 and var id)
            || item.Text("name")?.Split(',') is not ["Size", var label, var number, var hash, var parent, .. var rest]
        )
        {
            return null;
        }

        var pullRequest = int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var parsed)
            ? parsed
            : 0;
        var commit = new Commit
        {
            Hash = hash,
            Parent = parent,
            PullRequest = pullRequest,
            // Old names lack the event.
            Event = rest.FirstOrDefault(pullRequest == 0 ? Commit.PushEvent : Commit.PullRequestEvent),
        };
        return new(id, label, commit, item.At("expired")?.GetValueKind() == JsonValueKind.True);
    }
}
