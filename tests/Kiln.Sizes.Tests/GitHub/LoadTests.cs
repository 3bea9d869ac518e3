using Kiln.Core;
using Microsoft.AspNetCore.Http;
using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

public class LoadTests : GitHubFixture
{
    private int Downloads => GitHub.Requests.Count(request => request.EndsWith("/zip"));

    [Test]
    public async Task Every_page_is_read_and_only_what_is_wanted_is_downloaded_once()
    {
        GitHub.Upload(Of(1, 1000));
        GitHub.Upload($"Size,nRFConnect-Examples,0,{Hash(2)},{Hash(1)}", Zip(Of(2, 1000)));
        Enumerable.Range(0, 250).ToList().ForEach(_ => GitHub.Upload("logs", []));
        GitHub.Upload(Of(3, 1000), isExpired: true);
        GitHub.Upload(Of(4, 1000, pr: 7));
        GitHub.Upload(Of(5, 1000), "Telink-Examples");

        var (first, loaded) = (await LoadAsync(label: "nRFConnect-Examples"), Dump(Database));
        var second = await LoadAsync(label: "nRFConnect-Examples");

        Assert.That(first, Is.EqualTo(new ArtifactCount(2, 0, 1, 0, new(2, 0))));
        Assert.That(second, Is.EqualTo(new ArtifactCount(0, 2, 1, 0, default)));
        Assert.That((Downloads, GitHub.Requests.Count), Is.EqualTo((2, 2 + 6)));
        Assert.That(Dump(Database), Is.EqualTo(loaded));
    }

    [Test]
    public async Task Limits_stop_the_paging()
    {
        Enumerable.Range(1, 150).ToList().ForEach(commit => GitHub.Upload(Of(commit, 1000)));

        Assert.That((await LoadAsync(artifacts: 3)).Loaded, Is.EqualTo(3));
        Assert.That(GitHub.Requests, Has.Count.EqualTo(1 + 3));
        Assert.That((await LoadAsync(pages: 1)).Loaded, Is.EqualTo(97));
    }

    [Test]
    public async Task An_upload_that_shifts_the_pages_loads_nothing_twice()
    {
        Enumerable.Range(1, 101).ToList().ForEach(commit => GitHub.Upload(Of(commit, 1000)));
        Fail("/zip", 1, _ =>
        {
            GitHub.Upload("logs", []);
            return null;
        });

        Assert.That((await LoadAsync()).Loaded, Is.EqualTo(101));
        Assert.That(Downloads, Is.EqualTo(101));
    }

    [Test]
    public async Task The_token_follows_a_renamed_repository_but_goes_to_no_other_server()
    {
        GitHub.Upload(Of(1, 1000));

        Assert.That((await LoadAsync(name: "acme/renamed")).Loaded, Is.EqualTo(1));
        Assert.That(GitHub.StorageTokens, Is.EqualTo(new[] { "" }));
    }

    [Test]
    public async Task Nor_does_it_follow_a_page_link_to_another_server()
    {
        GitHub.Intercept = context =>
        {
            context.Response.Headers.Link =
                context.Request.Path == "/more" ? "" : $"<{GitHub.Storage}/more>; rel=\"next\"";
            return Results.Json(new { artifacts = Array.Empty<int>() });
        };

        await LoadAsync();

        Assert.That(GitHub.StorageTokens, Is.EqualTo(new[] { "" }));
    }

    [Test]
    public async Task Server_errors_and_dropped_connections_are_tried_again_ever_more_slowly()
    {
        GitHub.Upload(Of(1, 1000));
        var failures = 0;
        Fail("/zip", 3, context =>
        {
            context.Response.ContentLength = ++failures == 2 ? 1000 : null;
            return failures == 2 ? Results.Empty : FakeGitHub.Error(502, "Server Error");
        });

        Assert.That((await LoadAsync()).Loaded, Is.EqualTo(1));
        Assert.That(GitHub.Clock.Waits, Is.EqualTo(new[] { 1, 2, 4 }));
    }

    [Test]
    public async Task A_load_that_fails_keeps_what_it_has_and_the_next_takes_up_there()
    {
        var oldest = GitHub.Upload(Of(1, 1000));
        GitHub.Upload(Of(2, 1000));
        Fail($"/{oldest}/zip", 5, _ => FakeGitHub.Error(503, "Unavailable"));

        await Assert.ThatAsync(() => LoadAsync(), Throws.InstanceOf<GitHubException>().With.Message.Contain("503"));

        Assert.That(await LoadAsync(), Is.EqualTo(new ArtifactCount(1, 1, 0, 0, new(1, 0))));
    }

    [TestCase(2, 0)]
    [TestCase(0, 1)]
    public async Task A_spent_rate_limit_is_waited_out(int remaining, int refused)
    {
        Enumerable.Range(1, 3).ToList().ForEach(commit => GitHub.Upload(Of(commit, 1000)));
        GitHub.Remaining = remaining;

        Assert.That((await LoadAsync()).Loaded, Is.EqualTo(3));
        Assert.That(GitHub.Clock.Waits, Is.EqualTo(new[] { 3601 }));
        Assert.That(GitHub.Overdrawn, Is.EqualTo(refused));
    }

    [TestCase(403, "17", 17, 17)]
    [TestCase(429, "17", 17, 17)]
    [TestCase(403, null, 60, 120)]
    public async Task So_is_a_secondary_one(int status, string retryAfter, int first, int second)
    {
        Fail("GET", 2, context =>
        {
            context.Response.Headers.RetryAfter = retryAfter;
            return FakeGitHub.Error(status, "You have exceeded a secondary rate limit.");
        });

        await LoadAsync();

        Assert.That(GitHub.Clock.Waits, Is.EqualTo(new[] { first, second }));
    }

    [Test]
    public async Task A_limit_that_lasts_for_hours_is_an_error()
    {
        (GitHub.Remaining, GitHub.Reset) = (0, GitHub.Reset + 7200);

        await Assert.ThatAsync(
            () => LoadAsync(),
            Throws.InstanceOf<GitHubException>().With.Message.Contain("lasts until")
        );
    }

    [TestCase(
        "wrong-secret",
        FakeGitHub.Name,
        "401 to GET /repos/acme/lamp/actions/artifacts: Bad credentials. Check the token."
    )]
    [TestCase(null, FakeGitHub.Name, "Set GITHUB_TOKEN.")]
    [TestCase(FakeGitHub.Token, "acme/other", "Check the repository's name")]
    public async Task A_refusal_is_explained_and_not_tried_again(string token, string name, string expected)
    {
        await Assert.ThatAsync(
            () => LoadAsync(token: token, name: name),
            Throws.InstanceOf<GitHubException>().With.Message.Contain(expected)
        );

        Assert.That(GitHub.Requests, Has.Count.EqualTo(1));
    }

    [Test]
    public async Task Endless_redirects_and_answers_that_are_not_JSON_are_errors()
    {
        Fail("GET", 99, context => Results.Redirect(context.Request.Path));
        await Assert.ThatAsync(
            () => LoadAsync(),
            Throws.InstanceOf<GitHubException>().With.Message.Contain("redirects more than")
        );

        Fail("GET", 1, _ => Results.Text("<html>Sign in</html>"));
        await Assert.ThatAsync(
            () => LoadAsync(),
            Throws.InstanceOf<GitHubException>().With.Message.Contain("not what GitHub's API sends")
        );
    }

    [Test]
    public async Task A_bad_or_vanished_artifact_does_not_stop_the_others()
    {
        GitHub.Upload(Of(1, 1000));
        GitHub.Upload("Size,x,0,b,a,push", [1, 2, 3]);
        Fail($"/{GitHub.Upload(Of(2, 1000))}/zip", 1, _ => FakeGitHub.Error(410, "Artifact has expired"));

        Assert.That(await LoadAsync(), Is.EqualTo(new ArtifactCount(1, 0, 1, 1, new(1, 0))));
        Assert.That(Log.Single(), Does.Contain("artifact 2 is not a zip"));
    }

    [TestCase("acme", "t", "https://github.example")]
    [TestCase("acme/..", "t", "https://github.example")]
    [TestCase("acme/lamp", "t", "http://github.example")]
    [TestCase("acme/lamp", "two words", "https://github.example")]
    public void Bad_settings_are_refused_before_anything_is_sent(string name, string token, string api) =>
        Assert.That(() => new GitHubRepository(name, token, api, Logger()), Throws.InstanceOf<InputException>());

    private async Task<ArtifactCount> LoadAsync(
        string label = null,
        int? artifacts = null,
        int? pages = null,
        string token = FakeGitHub.Token,
        string name = FakeGitHub.Name
    )
    {
        using var repository = GitHub.Connect(token, name);
        var loader = new ArtifactLoader(repository, Database, Logger(Log))
        {
            Label = label,
            MaxArtifacts = artifacts,
            MaxPages = pages,
        };
        await loader.LoadAsync(["push"]);
        return loader.Count;
    }
}
