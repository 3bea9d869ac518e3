using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>The artifacts, pull requests and comments of one repository.</summary>
public sealed partial class GitHubRepository : IDisposable
{
    public const string PublicApi = "https://api.github.com";

    private readonly GitHubConnection _connection;
    private readonly Uri _root;

    /// <param name="name">OWNER/NAME</param>
    public GitHubRepository(string name, string? token, string api, ILogger logger, TimeProvider? time = null)
    {
        if (!RepositoryName().IsMatch(name))
        {
            throw new InputException($"--repo takes OWNER/NAME, not '{name}'.");
        }

        if (
            !Uri.TryCreate(api, UriKind.Absolute, out var address)
            || address is not ({ Scheme: "https" } or { Scheme: "http", IsLoopback: true })
        )
        {
            throw new InputException($"GitHub's API needs an https address, such as {PublicApi}, not '{api}'.");
        }

        token = string.IsNullOrWhiteSpace(token) ? null : token.Trim();
        if (token.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            throw new InputException("The token has a space or a character that no token has. Copy it again.");
        }

        _root = new($"{address.GetLeftPart(UriPartial.Path).TrimEnd('/')}/repos/{name}/");
        _connection = new(address, token, time ?? TimeProvider.System, logger);
    }

    public void Dispose() => _connection.Dispose();

    /// <summary>The size artifacts, newest first. Each page is fetched when it is needed.</summary>
    internal async IAsyncEnumerable<SizeArtifact> ArtifactsAsync(
        int? maxPages,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        // An upload during the listing pushes the end of one page onto the next.
        HashSet<long> seen = [];
        await foreach (var item in ListAsync("actions/artifacts", ["artifacts"], maxPages, cancellation))
        {
            if (SizeArtifact.From(item) is { } artifact && seen.Add(artifact.Id))
            {
                yield return artifact;
            }
        }
    }

    internal async Task<byte[]> DownloadAsync(long artifact, CancellationToken cancellation) =>
        (await SendAsync(HttpMethod.Get, $"actions/artifacts/{artifact}/zip", null, cancellation)).Body;

    internal Task DeleteArtifactAsync(long artifact, CancellationToken cancellation) =>
        SendAsync(HttpMethod.Delete, $"actions/artifacts/{artifact}", null, cancellation);

    internal async Task<string> HeadAsync(int pullRequest, CancellationToken cancellation)
    {
        var reply = await SendAsync(HttpMethod.Get, $"pulls/{pullRequest}", null, cancellation);
        return reply.Json.Text("head", "sha") ?? throw Unexpected(reply);
    }

    internal IAsyncEnumerable<(long Id, string Body)> CommentsAsync(int pullRequest, CancellationToken cancellation) =>
        ListAsync($"issues/{pullRequest}/comments", [], null, cancellation)
            .Select(comment => (comment.Number("id") ?? 0, comment.Text("body") ?? ""));

    internal Task CreateCommentAsync(int pullRequest, string text, CancellationToken cancellation) =>
        SendAsync(HttpMethod.Post, $"issues/{pullRequest}/comments", new JsonObject { ["body"] = text }, cancellation);

    internal Task UpdateCommentAsync(long comment, string text, CancellationToken cancellation) =>
        SendAsync(HttpMethod.Patch, $"issues/comments/{comment}", new JsonObject { ["body"] = text }, cancellation);

    internal Task BackOffAsync(GitHubException error, int attempt, CancellationToken cancellation) =>
        _connection.BackOffAsync(error, attempt, cancellation);

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_-]*/(?!\.\.?\z)[A-Za-z0-9._-]+\z")]
    private static partial Regex RepositoryName();

    [GeneratedRegex("""<([^<>]+)>;\s*rel="next"(?=$|[,;\s])""")]
    private static partial Regex NextLink();

    private static GitHubException Unexpected(GitHubReply reply) =>
        new(
            $"The answer from {reply.Address.GetLeftPart(UriPartial.Path)} is not what GitHub's API sends. Check the API's address.",
            reply.Status
        );

    private Task<GitHubReply> SendAsync(
        HttpMethod method,
        string path,
        JsonNode? body,
        CancellationToken cancellation
    ) => _connection.SendAsync(method, new(_root, path), body, cancellation);

    private async IAsyncEnumerable<JsonNode?> ListAsync(
        string path,
        string[] key,
        int? maxPages,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        HashSet<Uri> visited = [];
        for (
            Uri? page = new(_root, $"{path}?per_page=100");
            page is not null && visited.Count != maxPages && visited.Add(page);

        )
        {
            var reply = await _connection.SendAsync(HttpMethod.Get, page, null, cancellation);
            foreach (var item in reply.Json.At(key) as JsonArray ?? throw Unexpected(reply))
            {
                yield return item;
            }

            page =
                NextLink().Match(reply.Header("link") ?? "") is { Success: true } link
                && Uri.TryCreate(reply.Address, link.Groups[1].Value, out var next)
                    ? next
                    : null;
        }
    }
}
