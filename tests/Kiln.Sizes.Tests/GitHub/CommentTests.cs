using static Kiln.Sizes.CommentOutcome;
using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

public class CommentTests : GitHubFixture
{
    private long[] _trunk;

    private IEnumerable<long> Kept => GitHub.Artifacts.Select(artifact => artifact.Id).Order();

    private IEnumerable<string> Changes =>
        GitHub.Requests.Select(request => request.Split(' ')[0]).Where(method => method != "GET");

    [SetUp]
    public void AddTrunk()
    {
        // A push that merged the pull request has its number too.
        var merged = Of(1, 1000) with { Commit = Of(1, 1000).Commit with { PullRequest = 7 } };
        _trunk =
        [
            GitHub.Upload(Of(0, 900)),
            GitHub.Upload(merged),
            GitHub.Upload(Of(1, 2000, target: "a|b"), "Telink-Examples"),
        ];
        GitHub.Heads[7] = Hash(5);
    }

    [Test]
    public async Task One_comment_grows_as_builds_arrive_even_without_a_lasting_database()
    {
        GitHub.Comments.AddRange(Enumerable.Range(1000, 120).Select(id => ((long)id, 7, "Looks good")));
        GitHub.Upload(Of(5, 2100, target: "a|b", pr: 7, parent: 1), "Telink-Examples");
        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Created }));
        GitHub.Upload(Of(5, 990, pr: 7, parent: 1));

        using var afresh = SizeDatabase.Create(null);
        Assert.That(await ReportAsync(afresh), Is.EqualTo(new[] { Updated }));

        Assert.That(GitHub.Comments, Has.Count.EqualTo(121));
        Assert.That(
            GitHub.Comments[^1].Body,
            Does.Contain("Full report (2 builds")
                .And.Contain("| 2000 | 2100 | 100 | 5.0 |")
                .And.Contain("| 1000 | 990 | -10 | -1.0 |")
        );
        Assert.That(Changes, Is.EqualTo(new[] { "POST", "DELETE", "PATCH", "DELETE" }));
        Assert.That(GitHub.Clock.Waits, Is.EqualTo(new[] { 1, 1 }));
        Assert.That(Kept, Is.EqualTo(_trunk));
        Assert.That(await ReportAsync(afresh), Is.Empty);
    }

    [Test]
    public async Task A_run_that_is_repeated_replaces_its_rows()
    {
        GitHub.Upload(Of(5, 1100, pr: 7, parent: 1));
        await ReportAsync();
        GitHub.Upload(Of(5, 1200, pr: 7, parent: 1, late: 60));

        await ReportAsync();

        Assert.That(GitHub.Comments.Single().Body, Does.Contain("| 1200 |").And.Not.Contain("| 1100 |"));
    }

    [Test]
    public async Task An_outdated_commit_is_skipped_and_its_artifact_goes_only_once_the_head_has_a_comment()
    {
        var outdated = GitHub.Upload(Of(4, 1100, pr: 7, parent: 1));
        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Outdated }));
        Assert.That(Changes, Is.Empty);
        var otherPullRequest = GitHub.Upload(Of(6, 1100, pr: 8, parent: 1));
        var withoutParent = GitHub.Upload(Of(5, 1100, pr: 7, parent: 1, target: "new"), "New-Examples");
        GitHub.Upload(Of(5, 1200, pr: 7, parent: 1));

        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Missing, Created }));

        Assert.That(Kept, Is.EqualTo(_trunk.Append(otherPullRequest).Append(withoutParent)).And.No.Member(outdated));
    }

    [Test]
    public async Task An_artifact_of_the_trunk_stays_whatever_its_name_or_its_records_claim()
    {
        var record = Of(5, 1100, pr: 7, parent: 1);
        var byName = GitHub.Upload($"Size,nRFConnect-Examples,7,{Hash(1)},{Hash(0)},push", Zip(record));
        var byRecord = GitHub.Upload(
            $"Size,nRFConnect-Examples,7,{Hash(5)},{Hash(1)},pull_request",
            Zip(record, Of(2, 1000, target: "trunk"))
        );

        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Created }));

        Assert.That(Kept, Is.EqualTo(_trunk.Append(byName).Append(byRecord)));
    }

    [Test]
    public async Task Nothing_is_deleted_or_marked_if_posting_fails()
    {
        GitHub.Upload(Of(5, 1100, pr: 7, parent: 1));
        Fail("POST", 1, _ => FakeGitHub.Error(403, "Resource not accessible by integration"));

        await Assert.ThatAsync(
            () => ReportAsync(),
            Throws.InstanceOf<GitHubException>().With.Message.Contain("write actions and pull requests")
        );

        Assert.That(Changes, Is.EqualTo(new[] { "POST" }));
        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Created }));
    }

    [Test]
    public async Task A_comment_whose_answer_was_lost_is_not_posted_twice()
    {
        GitHub.Upload(Of(5, 1100, pr: 7, parent: 1));
        GitHub.LostAnswers = 1;

        Assert.That(await ReportAsync(), Is.EqualTo(new[] { Unchanged }));

        Assert.That(GitHub.Comments, Has.Count.EqualTo(1));
        Assert.That(Kept, Is.EqualTo(_trunk));
    }

    [Test]
    public async Task A_dry_run_changes_nothing_and_keep_deletes_nothing()
    {
        GitHub.Upload(Of(5, 1100, pr: 7, parent: 1));

        Assert.That(await ReportAsync(isDryRun: true), Is.EqualTo(new[] { Created }));
        Assert.That(Changes, Is.Empty);
        Assert.That(await ReportAsync(keep: true), Is.EqualTo(new[] { Created }));
        Assert.That(Changes, Is.EqualTo(new[] { "POST" }));
    }

    [Test]
    public async Task The_command_takes_the_flags_of_the_SDK_and_the_token_from_the_environment()
    {
        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder)
        {
            Environment = { ["GITHUB_API_URL"] = GitHub.Api, ["GITHUB_TOKEN"] = FakeGitHub.Token },
        };
        GitHub.Upload(Of(5, 1100, pr: 7, parent: 1));
        GitHub.Upload(Of(4, 1100, pr: 8, parent: 1));
        GitHub.Heads[8] = Hash(4);

        var load = await kiln.RunAsync("size", "load", "--db", "s.db", "--repo", FakeGitHub.Name, "--json");
        var report = await kiln.RunAsync([
            "size",
            "report",
            "--db",
            "s.db",
            .. $"--verbose --report-increases 0.2 --report-pr --github-comment --github-limit-artifact-pages 50 --github-limit-artifacts 500 --github-limit-comments 1 --github-repository {FakeGitHub.Name}".Split(
                ' '
            ),
        ]);

        Assert.That((int)load.Json["artifacts"]["loaded"], Is.EqualTo(3), load.ToString);
        Assert.That(report.ExitCode, Is.Zero, report.ToString);
        Assert.That(report.Output, Does.StartWith(GitHub.Comments.Single().Body));
        Assert.That(report.ToString(), Does.Not.Contain(FakeGitHub.Token));
    }

    private async Task<CommentOutcome[]> ReportAsync(
        SizeDatabase database = null,
        bool isDryRun = false,
        bool keep = false
    )
    {
        database ??= Database;
        using var repository = GitHub.Connect();
        var scope = new ReportScope { Pushes = false, OnlyUncommented = true };
        var loader = new ArtifactLoader(repository, database, Logger(Log));
        await loader.LoadComparableAsync(scope);
        var commenter = new PullRequestCommenter(repository, database, loader, Logger(Log))
        {
            Threshold = 0.2,
            IsDryRun = isDryRun,
            KeepsArtifacts = keep,
        };
        return
        [
            .. (await commenter.PostAsync(CommitReports.Read(database, scope, Logger(Log)))).Select(result =>
                result.Outcome
            ),
        ];
    }
}
