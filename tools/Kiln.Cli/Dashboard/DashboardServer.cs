using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Ota;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Kiln.Cli.Dashboard;

/// <summary>The live page, its JSON API and the metrics.</summary>
internal sealed class DashboardServer(WebApplication application, string url) : IAsyncDisposable
{
    /// <summary>With the token, if Kiln made it up. A browser does not send that part of an address.</summary>
    public string Url => url;

    /// <param name="token">Without it, a random one.</param>
    public static async Task<DashboardServer> StartAsync(
        IPEndPoint address,
        string? token,
        StatusSource status,
        CancellationToken cancellation
    )
    {
        var secret = token ?? RandomNumberGenerator.GetHexString(32, lowercase: true);
        var guard = new RequestGuard(IPAddress.IsLoopback(address.Address), secret);
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize, kestrel.Limits.MaxConcurrentConnections) =
                    (false, 1024, 128);
                kestrel.Listen(address);
            });
        var application = builder.Build();
        application.Run(context => ServeAsync(context, guard, status));
        try
        {
            await application.StartAsync(cancellation);
            return new(application, $"{application.Urls.First()}/{(token is null ? $"#token={secret}" : "")}");
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await application.DisposeAsync();
            throw new KilnException(
                $"Cannot show the dashboard on {address}: {(error.InnerException ?? error).Message}. Choose another port with --dashboard-listen.",
                error
            );
        }
    }

    public ValueTask DisposeAsync() => application.DisposeAsync();

    private static Task ServeAsync(HttpContext context, RequestGuard guard, StatusSource status)
    {
        var (request, response) = (context.Request, context.Response);
        var nonce = RandomNumberGenerator.GetHexString(32);
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.ContentSecurityPolicy =
            $"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; img-src data:; frame-ancestors 'none'";
        try
        {
            return guard.Refusal(request) is var (code, reason)
                ? FailAsync(response, code, reason)
                : (request.Method, request.Path.Value!.Split('/')[1..]) switch
                {
                    ("GET", [""]) => SendAsync(
                        response,
                        "text/html",
                        Embedded.Text("page.html").Replace("{nonce}", nonce)
                    ),
                    ("GET", ["metrics"]) => SendAsync(response, "text/plain; version=0.0.4", status.Metrics()),
                    ("GET", ["api", "status"]) => SendAsync(response, status.Describe()),
                    ("GET", ["api", "devices", var fabric, var node])
                        when Numbers.TryParse(fabric, out var fabricId) && Numbers.TryParse(node, out var nodeId) =>
                        SendAsync(response, status.Timeline(new(fabricId, nodeId))),
                    ("POST", ["api", "images", var sha256, var verb and ("withdraw" or "restore")]) => SendAsync(
                        response,
                        status.Withdraw(sha256, verb == "withdraw")
                    ),
                    ("POST", ["api", "rollout", var verb and ("pause" or "resume")]) => SendAsync(
                        response,
                        status.Steer(verb == "pause" ? RolloutState.Paused : RolloutState.Running)
                    ),
                    _ => FailAsync(response, StatusCodes.Status404NotFound, "There is no such route."),
                };
        }
        catch (KilnException error)
        {
            return FailAsync(
                response,
                error is InputException ? StatusCodes.Status404NotFound : StatusCodes.Status409Conflict,
                error.Message
            );
        }
    }

    private static Task FailAsync(HttpResponse response, int code, string reason)
    {
        response.StatusCode = code;
        return SendAsync(response, new JsonObject { ["error"] = reason });
    }

    private static Task SendAsync(HttpResponse response, JsonNode body) =>
        SendAsync(response, "application/json", body.ToJsonString());

    private static Task SendAsync(HttpResponse response, string type, string body)
    {
        response.ContentType = $"{type}; charset=utf-8";
        return response.WriteAsync(body);
    }

    /// <summary>Leaves the signals to the command. The default would take them, and stop only the web server.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
