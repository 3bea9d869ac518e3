using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal sealed class ReportCommand(Command command)
{
    private readonly Argument<string[]> _files = command.Records();
    private readonly Option<string?> _database = command.Database(
        "The SQLite database. Default: one in memory, for FILE or --repo."
    );
    private readonly Option<double> _increases = command.Increases("Put the increases above this first.");
    private readonly Option<bool> _pullRequests = command.Switch(
        "--report-pr",
        "Report on pull requests. Default: these and pushes.",
        "--pr",
        "--pull-request"
    );
    private readonly Option<bool> _pushes = command.Switch("--report-push", "Report on pushes.", "--push");
    private readonly Option<string?> _commit = command.Text("--commit", "HASH", "Only this commit.");
    private readonly Option<int?> _pullRequest = command.Number<int>("--github-limit-pr", "Only this pull request.");
    private readonly Option<int?> _limit = command.Number<int>("--limit", "Only the newest commits.");
    private readonly Option<string?> _format = command.Format("markdown");
    private readonly Option<string?> _output = command.OutputFile();
    private readonly Option<string?> _html = command.Text(
        "--html",
        "FILE",
        "Also write a page with each board's history."
    );
    private readonly Option<bool> _comment = command.Switch(
        "--github-comment",
        "Comment on pull requests, and then delete their size artifacts.",
        "--comment"
    );
    private readonly Option<bool> _dryRun = command.Switch(
        "--github-dryrun-comment",
        "Say what --github-comment would post.",
        "--dry-run"
    );
    private readonly Option<bool> _keep = command.Switch("--github-keep", "Delete no artifacts.", "--keep");
    private readonly Option<int?> _comments = command.Number<int>(
        "--github-limit-comments",
        "Post or update at most this many."
    );
    private readonly GitHubOptions _github = new(command);

    public static Command Create()
    {
        var command = new Command("report", "Compare each commit with its parent, and comment on pull requests.");
        command.SetAction(new ReportCommand(command).RunAsync);
        return command;
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (format, threshold) = (parsed.FormatOf(_format) ?? TableFormat.Markdown, parsed.GetValue(_increases));
        var isCommenting = parsed.GetValue(_comment) || parsed.GetValue(_dryRun);
        using var github = _github.Open(parsed)
            ?? (isCommenting ? throw new InputException("A comment needs --repo OWNER/NAME.") : null);
        var records = (parsed.GetValue(_files) ?? []).SelectMany(SizeFiles.Read).ToList();
        using var database =
            records is not [] || github is not null
                ? SizeDatabase.Create(parsed.GetValue(_database))
                : SizeDatabase.Open(
                    parsed.GetValue(_database)
                        ?? throw new InputException(
                            "Name a database with --db, some records, or a repository with --repo."
                        )
                );
        _ = records is [] ? default : database.Add(records, logger: parsed.Logger());

        var (pullRequests, pushes) = (parsed.GetValue(_pullRequests), parsed.GetValue(_pushes));
        var scope = new ReportScope
        {
            PullRequests = pullRequests || !pushes,
            Pushes = pushes || !(pullRequests || isCommenting),
            PullRequest = parsed.LimitOf(_pullRequest),
            Hash = parsed.GetValue(_commit),
            OnlyUncommented = isCommenting,
            Limit = parsed.LimitOf(_limit),
        };
        var loader = github is null ? null : _github.Loader(parsed, github, database);
        await (loader?.LoadComparableAsync(scope, cancellation) ?? Task.CompletedTask);
        var reports = CommitReports.Read(database, scope, parsed.Logger());
        if (reports is [])
        {
            Terminal.Note(
                isCommenting ? "There is nothing new to comment on." : "No such commit has its parent in the database."
            );
        }

        parsed.Write(
            _output,
            format == TableFormat.Markdown
                ? string.Join('\n', reports.Select(report => report.ToMarkdown(threshold)))
                : format.Write([.. reports.Select(report => report.ToTable())])
        );
        if (parsed.GetValue(_html) is { } page)
        {
            SizePage.Write(page, [], new([]), database);
        }

        if (isCommenting)
        {
            await new PullRequestCommenter(github!, database, loader!, parsed.Logger())
            {
                Threshold = threshold,
                MaxComments = parsed.LimitOf(_comments),
                KeepsArtifacts = parsed.GetValue(_keep),
                IsDryRun = parsed.GetValue(_dryRun),
            }.PostAsync(reports, cancellation);
        }
    }
}
