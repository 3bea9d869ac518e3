using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal sealed class GitHubOptions(Command command)
{
    private readonly Option<string?> _repository = command.Text(
        "--repo",
        "OWNER/NAME",
        "Load this repository's size artifacts.",
        "--github-repository"
    );
    private readonly Option<string?> _token = command.Text(
        "--token",
        "TOKEN",
        "Default: GITHUB_TOKEN, else GH_TOKEN.",
        "--github-token",
        "--github-api-token"
    );
    private readonly Option<string?> _api = command.Text(
        "--github-api-url",
        "URL",
        "For GitHub Enterprise. Default: GITHUB_API_URL, else GitHub's own."
    );
    private readonly Option<string?> _label = command.Text(
        "--github-label",
        "LABEL",
        "Only artifacts with this label, such as nRFConnect-Examples."
    );
    private readonly Option<int?> _artifacts = command.Number<int>(
        "--github-limit-artifacts",
        "Stop after loading this many."
    );
    private readonly Option<int?> _pages = command.Number<int>(
        "--github-limit-artifact-pages",
        "Look through only this many pages of 100."
    );

    /// <summary>Null without --repo.</summary>
    public GitHubRepository? Open(ParseResult parsed) =>
        parsed.GetValue(_repository) is not { } name
            ? null
            : new(
                name,
                parsed.GetValue(_token) ?? Variable("GITHUB_TOKEN") ?? Variable("GH_TOKEN"),
                parsed.GetValue(_api) ?? Variable("GITHUB_API_URL") ?? GitHubRepository.PublicApi,
                parsed.Logger()
            );

    public ArtifactLoader Loader(ParseResult parsed, GitHubRepository github, SizeDatabase database) =>
        new(github, database, parsed.Logger())
        {
            Label = parsed.GetValue(_label) is { Length: > 0 } label ? label : null,
            MaxArtifacts = parsed.LimitOf(_artifacts),
            MaxPages = parsed.LimitOf(_pages),
        };

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
