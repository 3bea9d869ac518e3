using Microsoft.AspNetCore.Http;

namespace Kiln.Sizes.Tests;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public abstract class GitHubFixture
{
    private protected FakeGitHub GitHub { get; private set; }

    protected SizeDatabase Database { get; } = SizeDatabase.Create(null);

    protected List<string> Log { get; } = [];

    [SetUp]
    public async Task StartAsync() => GitHub = await FakeGitHub.StartAsync();

    [TearDown]
    public async Task StopAsync()
    {
        Database.Dispose();
        await GitHub.DisposeAsync();
    }

    /// <summary>Answers the next requests that contain a text, such as "POST", in the API's place.</summary>
    protected void Fail(string request, int times, Func<HttpContext, IResult> answer) =>
        GitHub.Intercept = context =>
            $"{context.Request.Method} {context.Request.Path}".Contains(request) && times-- > 0
                ? answer(context)
                : null;
}
