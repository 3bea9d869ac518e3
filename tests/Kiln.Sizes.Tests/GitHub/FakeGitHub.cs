using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Kiln.Sizes.Tests;

internal sealed record Artifact(long Id, string Name, byte[] Zip, bool IsExpired = false);

/// <summary>
/// GitHub's REST API for one repository, on loopback, as its documentation describes it: pages with Link headers, a
/// redirect to another server for each download, JSON errors, and a rate limit.
/// </summary>
internal sealed class FakeGitHub : IAsyncDisposable
{
    public const string Name = "acme/lamp";
    public const string Token = "test-token";

    private WebApplication _server;
    private long _lastId;

    public string Api { get; private set; }

    public string Storage { get; private set; }

    public SkippingClock Clock { get; } = new();

    /// <summary>Newest first.</summary>
    public List<Artifact> Artifacts { get; } = [];

    public List<(long Id, int PullRequest, string Body)> Comments { get; } = [];

    public Dictionary<int, string> Heads { get; } = [];

    /// <summary>Each request to the API, as its method and path.</summary>
    public List<string> Requests { get; } = [];

    /// <summary>The Authorization header of each request to the storage server.</summary>
    public List<string> StorageTokens { get; } = [];

    /// <summary>Sees each request first. If it returns a result, that is the answer.</summary>
    public Func<HttpContext, IResult> Intercept { get; set; } = _ => null;

    /// <summary>How many comments are stored and then answered with an error.</summary>
    public int LostAnswers { get; set; }

    public int Remaining { get; set; } = 5000;

    public long Reset { get; set; }

    public int Overdrawn { get; private set; }

    public static IResult Error(int status, string message) => Results.Json(new { message }, statusCode: status);

    public static async Task<FakeGitHub> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.Services.AddRoutingCore().AddLogging();
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(options =>
            {
                options.Listen(IPAddress.Loopback, 0);
                options.Listen(IPAddress.Loopback, 0);
            });
        var github = new FakeGitHub { _server = builder.Build() };
        github.Reset = github.Clock.GetUtcNow().ToUnixTimeSeconds() + 3600;
        github._server.Run(async context => await (await github.AnswerAsync(context)).ExecuteAsync(context));
        await github._server.StartAsync();
        (github.Api, github.Storage) = (github._server.Urls.First(), github._server.Urls.Last());
        return github;
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    public GitHubRepository Connect(string token = Token, string name = Name) =>
        new(name, token, Api, Records.Logger(), Clock);

    /// <summary>Uploads records under the name that the SDK's workflows give them.</summary>
    public long Upload(SizeRecord record, string label = "nRFConnect-Examples", bool isExpired = false) =>
        Upload(
            $"Size,{label},{record.Commit.PullRequest},{record.Commit.Hash},{record.Commit.Parent},{record.Commit.Event}",
            Records.Zip(record),
            isExpired
        );

    public long Upload(string name, byte[] zip, bool isExpired = false)
    {
        Artifacts.Insert(0, new(++_lastId, name, zip, isExpired));
        return _lastId;
    }

    private async Task<IResult> AnswerAsync(HttpContext context)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        if (Storage.EndsWith($":{context.Connection.LocalPort}"))
        {
            StorageTokens.Add(request.Headers.Authorization.ToString());
            return Intercept(context)
                ?? Results.Bytes(Artifacts.Single(artifact => request.Path == $"/{artifact.Id}").Zip);
        }

        Requests.Add($"{request.Method} {request.Path}");
        var now = Clock.GetUtcNow().ToUnixTimeSeconds();
        (Remaining, Reset) = now >= Reset ? (5000, now + 3600) : (Remaining, Reset);
        var isAllowed = Remaining > 0;
        (Remaining, Overdrawn) = isAllowed ? (Remaining - 1, Overdrawn) : (0, Overdrawn + 1);
        (headers["x-ratelimit-remaining"], headers["x-ratelimit-reset"]) = ($"{Remaining}", $"{Reset}");
        return !isAllowed ? Error(403, "API rate limit exceeded")
            : request.Headers.UserAgent.Count == 0 ? Error(403, "Request forbidden by administrative rules")
            : request.Headers.Authorization != $"Bearer {Token}" ? Error(401, "Bad credentials")
            : Intercept(context) ?? await RouteAsync(context);
    }

    private async Task<IResult> RouteAsync(HttpContext context)
    {
        var parts = context.Request.Path.Value.Split('/')[1..];
        if (parts is ["repos", "acme", "renamed", .. var moved])
        {
            return Results.Redirect(
                $"{Api}/repos/{Name}/{string.Join('/', moved)}{context.Request.QueryString}",
                context.Request.Method == "GET",
                context.Request.Method != "GET"
            );
        }

        var id = parts.Select(part => long.TryParse(part, out var number) ? number : 0).Max();
        var artifact = Artifacts.Find(artifact => artifact.Id == id);
        switch (context.Request.Method, parts is ["repos", "acme", "lamp", .. var rest] ? rest : [])
        {
            case ("GET", ["actions", "artifacts"]):
                var artifacts = Page(context, Artifacts)
                    .Select(item => new
                    {
                        id = item.Id,
                        name = item.Name,
                        expired = item.IsExpired,
                    });
                return Results.Json(new { total_count = Artifacts.Count, artifacts });
            case ("GET", ["actions", "artifacts", _, "zip"]) when artifact is not null:
                return artifact.IsExpired
                    ? Error(410, "Artifact has expired")
                    : Results.Redirect($"{Storage}/{id}?signature=1");
            case ("DELETE", ["actions", "artifacts", _]) when Artifacts.Remove(artifact):
                return Results.NoContent();
            case ("GET", ["pulls", _]) when Heads.TryGetValue((int)id, out var sha):
                return Results.Json(new { head = new { sha } });
            case ("GET", ["issues", _, "comments"]) when Heads.ContainsKey((int)id):
                return Results.Json(
                    Page(context, Comments.FindAll(item => item.PullRequest == id))
                        .Select(item => new { id = item.Id, body = item.Body })
                );
            case ("POST", ["issues", _, "comments"]):
                Comments.Add((++_lastId, (int)id, await BodyAsync(context)));
                return LostAnswers-- > 0
                    ? Error(502, "Server Error")
                    : Results.Json(new { id = _lastId }, statusCode: 201);
            case ("PATCH", ["issues", "comments", _])
                when Comments.FindIndex(item => item.Id == id) is >= 0 and var index:
                Comments[index] = Comments[index] with { Body = await BodyAsync(context) };
                return Results.Json(new { id });
            default:
                return Error(404, "Not Found");
        }
    }

    private static async Task<string> BodyAsync(HttpContext context) =>
        (string)(await JsonNode.ParseAsync(context.Request.Body))["body"];

    private List<T> Page<T>(HttpContext context, List<T> items)
    {
        int Query(string name, int usual) => int.TryParse(context.Request.Query[name], out var value) ? value : usual;
        var (size, page) = (Math.Min(100, Query("per_page", 30)), Query("page", 1));
        var last = (items.Count + size - 1) / size;
        (int Page, string Relation)[] links = [(page - 1, "prev"), (page + 1, "next"), (last, "last"), (1, "first")];
        context.Response.Headers.Link = string.Join(
            ", ",
            links
                .Where(link => link.Page != page && link.Page >= 1 && link.Page <= last)
                .Select(link =>
                    $"<{Api}{context.Request.Path}?per_page={size}&page={link.Page}>; rel=\"{link.Relation}\""
                )
        );
        return [.. items.Skip((page - 1) * size).Take(size)];
    }
}

/// <summary>A clock on which every wait is over at once.</summary>
internal sealed class SkippingClock : TimeProvider
{
    private DateTimeOffset _now = DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());

    /// <summary>In seconds.</summary>
    public List<double> Waits { get; } = [];

    public override DateTimeOffset GetUtcNow() => _now;

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period)
    {
        Waits.Add(dueTime.TotalSeconds);
        _now += dueTime;
        return System.CreateTimer(callback, state, TimeSpan.Zero, period);
    }
}
