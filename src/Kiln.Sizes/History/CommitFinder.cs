using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>Finds out which commit is being built.</summary>
/// <param name="folder">Where to ask git.</param>
public sealed partial class CommitFinder(string folder)
{
    // What GitHub sends as the commit before the first.
    private const string NoParent = "0000000000000000000000000000000000000000";

    public Func<string, string?> Environment { get; init; } = System.Environment.GetEnvironmentVariable;

    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Takes each value from the first that has it: the caller, the SDK's variables, GitHub Actions, git.</summary>
    public async Task<Commit> FindAsync(Commit? given = null, CancellationToken cancellation = default)
    {
        var commit = (given ?? new()).Or(FromSdkVariables());
        // A build meets its parent by the whole hash, so a short hash or a name must not stay as it is.
        commit = commit with
        {
            Hash = await InFullAsync(commit.Hash, cancellation),
            Parent = await InFullAsync(commit.Parent, cancellation),
        };
        var actions = await FromActionsAsync(cancellation);
        commit = commit.Or(commit.Hash is null || commit.Hash == actions.Hash ? actions : new());
        if (commit is not { Hash: not null, Parent: not null })
        {
            commit = commit.Or(await FromGitAsync(commit.Hash, cancellation));
        }

        var usual = commit.PullRequest > 0 ? Commit.PullRequestEvent : Commit.PushEvent;
        return commit.Or(
            new() { Event = commit.Hash is null ? null : usual, Time = Time.GetUtcNow().ToUnixTimeSeconds() }
        );
    }

    // A squashed pull request ends its subject with its number.
    [GeneratedRegex(@"\(#([0-9]{1,9})\)$")]
    private static partial Regex MergedPullRequest();

    private string? Variable(string name) => Environment(name)?.Trim() is { Length: > 0 } value ? value : null;

    private long Number(string name, long max) =>
        Variable(name) is not { } text ? 0
        : double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
        && value >= 0
        && value <= max
            ? (long)value
        : throw new InputException($"{name} is '{text}', but must be a number up to {max:N0}.");

    private Commit FromSdkVariables() =>
        new()
        {
            Event = Variable("GITHUB_EVENT_NAME"),
            Hash = Variable("GH_EVENT_HASH"),
            Parent = Variable("GH_EVENT_PARENT"),
            Ref = Variable("GH_EVENT_REF"),
            PullRequest = (int)Number("GH_EVENT_PR", int.MaxValue),
            Time = Number("GH_EVENT_TIMESTAMP", Commit.MaxTime),
        };

    private async Task<Commit> FromActionsAsync(CancellationToken cancellation)
    {
        var commit = new Commit { Hash = Variable("GITHUB_SHA"), Ref = Variable("GITHUB_REF") };
        var payload = ReadEvent();
        if (
            Variable("GITHUB_EVENT_NAME") == Commit.PullRequestEvent
            && payload.Text("pull_request", "head", "sha") is { } head
        )
        {
            // What is built is the head merged into the trunk, which may have moved on since the event's base.
            var merged = await ParentsAsync("HEAD", cancellation);
            return commit with
            {
                Hash = head,
                Parent =
                    merged is [var trunk, var second] && second == head
                        ? trunk
                        : payload.Text("pull_request", "base", "sha"),
                PullRequest = (int)Math.Clamp(payload.Number("number") ?? 0, 0, int.MaxValue),
            };
        }

        var subject = payload.Text("head_commit", "message")?.Split('\n')[0].TrimEnd() ?? "";
        return commit with
        {
            Parent = payload.Text("before") is not NoParent and var before ? before : null,
            PullRequest = MergedPullRequest().Match(subject) is { Success: true } number
                ? int.Parse(number.Groups[1].Value, CultureInfo.InvariantCulture)
                : 0,
            Time = DateTimeOffset.TryParse(
                payload.Text("head_commit", "timestamp"),
                CultureInfo.InvariantCulture,
                out var time
            )
                ? Math.Max(0, time.ToUnixTimeSeconds())
                : 0,
        };
    }

    private JsonNode? ReadEvent()
    {
        var path = Variable("GITHUB_EVENT_PATH");
        try
        {
            return path is null ? null : StrictJson.Parse(TextInput.Read(path, 32 << 20));
        }
        catch (JsonException error)
        {
            throw InputException.At(
                path!,
                error.LineNumber + 1 ?? 1,
                "GITHUB_EVENT_PATH names this file, but it is not JSON."
            );
        }
    }

    private async Task<string?> InFullAsync(string? name, CancellationToken cancellation) =>
        name is null || (name.Length >= NoParent.Length && name.All(char.IsAsciiHexDigitLower))
            ? name
            : await ResolveAsync(name, cancellation) ?? name;

    private async Task<string?> ResolveAsync(string name, CancellationToken cancellation) =>
        await GitAsync(cancellation, "rev-parse", "--verify", "--end-of-options", $"{name}^{{commit}}") is [var found]
            ? found
            : null;

    private async Task<Commit> FromGitAsync(string? hash, CancellationToken cancellation)
    {
        if (await ResolveAsync(hash ?? "HEAD", cancellation) is not { } found)
        {
            return new();
        }

        return new()
        {
            Hash = found,
            Parent = (await ParentsAsync(found, cancellation)).FirstOrDefault(NoParent),
            Ref =
                hash is null && await GitAsync(cancellation, "symbolic-ref", "--quiet", "HEAD") is [var branch]
                    ? branch
                    : null,
        };
    }

    // In a shallow clone only the commit's own text still names its parents.
    private async Task<string[]> ParentsAsync(string commit, CancellationToken cancellation) =>
        [
            .. (await GitAsync(cancellation, "cat-file", "commit", commit))
                .TakeWhile(line => line.Length > 0)
                .Where(line => line.StartsWith("parent ", StringComparison.Ordinal))
                .Select(line => line["parent ".Length..]),
        ];

    private async Task<IReadOnlyList<string>> GitAsync(CancellationToken cancellation, params string[] arguments)
    {
        var tools = new ToolRunner();
        return
            tools.Find("git") is not null
            && await tools.RunAsync(new("git", arguments) { WorkingFolder = folder }, null, cancellation)
                is { ExitCode: 0 } result
            ? result.StandardOutput
            : [];
    }
}
