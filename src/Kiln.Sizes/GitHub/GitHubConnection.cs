using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>An answer that has been read to its end.</summary>
internal sealed record GitHubReply(Uri Address, HttpStatusCode Status, HttpResponseHeaders Headers, byte[] Body)
{
    /// <summary>Null if the body is not JSON.</summary>
    public JsonNode? Json
    {
        get
        {
            try
            {
                return StrictJson.Parse(Encoding.UTF8.GetString(Body));
            }
            catch (JsonException)
            {
                return null;
            }
        }
    }

    public string? Header(string name) => Headers.TryGetValues(name, out var values) ? string.Join(',', values) : null;
}

/// <summary>Sends one request at a time as GitHub's documentation asks: with its redirects, pauses and rate limits.</summary>
internal sealed class GitHubConnection(Uri api, string? token, TimeProvider time, ILogger logger) : IDisposable
{
    public const int Attempts = 5;

    private const int MaxRedirects = 10;

    // The primary limit starts afresh each hour.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(65);

    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !api.IsLoopback,
        }
    )
    {
        MaxResponseContentBufferSize = SizeFiles.MaxZip,
        Timeout = TimeSpan.FromMinutes(2),
    };

    private DateTimeOffset _nextRequest;
    private DateTimeOffset _nextChange;

    public void Dispose() => _http.Dispose();

    /// <summary>Returns a successful answer. A POST that may have arrived is not sent again, since it would act twice.</summary>
    public async Task<GitHubReply> SendAsync(
        HttpMethod method,
        Uri address,
        JsonNode? body,
        CancellationToken cancellation
    )
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var reply = await FollowAsync(method, address, body, cancellation);
                if ((int)reply.Status is >= 200 and < 300)
                {
                    return reply;
                }

                _nextRequest =
                    RateLimitEnd(reply, attempt) is { } end && attempt < Attempts
                        ? end
                        : throw Refusal(method, address, reply);
            }
            catch (GitHubException error) when (error.IsTransient && attempt < Attempts && method != HttpMethod.Post)
            {
                await BackOffAsync(error, attempt, cancellation);
            }
        }
    }

    public Task BackOffAsync(GitHubException error, int attempt, CancellationToken cancellation)
    {
        var pause = TimeSpan.FromSeconds(1 << (attempt - 1));
        logger.LogInformation("{Reason} Trying again in {Seconds} s.", error.Message, pause.TotalSeconds);
        return Task.Delay(pause, time, cancellation);
    }

    private async Task<GitHubReply> FollowAsync(
        HttpMethod method,
        Uri address,
        JsonNode? body,
        CancellationToken cancellation
    )
    {
        for (var redirects = 0; ; redirects++)
        {
            var reply = await SendOnceAsync(method, address, body, cancellation);
            if (
                (int)reply.Status is not (301 or 302 or 303 or 307 or 308)
                || reply.Headers.Location is not { } location
            )
            {
                return reply;
            }

            address =
                redirects < MaxRedirects
                    ? new Uri(address, location)
                    : throw new GitHubException(
                        $"{address.Host} redirects more than {MaxRedirects} times.",
                        reply.Status
                    );
            (method, body) = reply.Status == HttpStatusCode.SeeOther ? (HttpMethod.Get, null) : (method, body);
        }
    }

    private async Task<GitHubReply> SendOnceAsync(
        HttpMethod method,
        Uri address,
        JsonNode? body,
        CancellationToken cancellation
    )
    {
        if (address.Scheme != Uri.UriSchemeHttps && address.Scheme != api.Scheme)
        {
            throw new GitHubException(
                $"GitHub leads to {address.Scheme}://{address.Host}, which is not HTTPS.",
                HttpStatusCode.Found
            );
        }

        using var request = new HttpRequestMessage(method, address);
        request.Headers.UserAgent.ParseAdd("kiln");
        request.Content = body is null
            ? null
            : new StringContent(body.ToJsonString(), Encoding.UTF8, "application/json");
        // Redirects and page links lead anywhere, and the token is for the API alone.
        var isApi = (address.Scheme, address.IdnHost, address.Port) == (api.Scheme, api.IdnHost, api.Port);
        if (isApi)
        {
            request.Headers.Accept.ParseAdd("application/vnd.github+json");
            request.Headers.Add("X-GitHub-Api-Version", "2022-11-28");
            request.Headers.Authorization = token is null ? null : new("Bearer", token);
            await WaitForTurnAsync(method, cancellation);
        }

        try
        {
            using var response = await _http.SendAsync(request, cancellation);
            var reply = new GitHubReply(
                address,
                response.StatusCode,
                response.Headers,
                await response.Content.ReadAsByteArrayAsync(cancellation)
            );
            _nextRequest = isApi && ResetTime(reply) is { } reset ? reset : _nextRequest;
            return reply;
        }
        catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
        {
            throw new GitHubException(
                $"The answer of {address.Host} is larger than {SizeFiles.MaxZip:N0} bytes, the limit.",
                HttpStatusCode.OK
            );
        }
        catch (Exception error)
            when (error is HttpRequestException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            throw new GitHubException($"No answer from {address.Host}: {error.Message.TrimEnd('.')}.", null);
        }
        finally
        {
            _nextChange = method == HttpMethod.Get ? _nextChange : time.GetUtcNow().AddSeconds(1);
        }
    }

    private async Task WaitForTurnAsync(HttpMethod method, CancellationToken cancellation)
    {
        var wait = _nextRequest - time.GetUtcNow();
        if (wait > LongestWait)
        {
            throw new GitHubException(
                $"GitHub's rate limit lasts until {_nextRequest:u}. Run this again then.",
                HttpStatusCode.TooManyRequests
            );
        }

        if (wait > TimeSpan.Zero)
        {
            logger.LogInformation("Waiting {Seconds:N0} s for GitHub's rate limit.", Math.Ceiling(wait.TotalSeconds));
            await Task.Delay(wait, time, cancellation);
        }

        if (method != HttpMethod.Get && _nextChange - time.GetUtcNow() is { Ticks: > 0 } pause)
        {
            await Task.Delay(pause, time, cancellation);
        }
    }

    private DateTimeOffset? RateLimitEnd(GitHubReply reply, int attempt)
    {
        if (reply.Status is not (HttpStatusCode.Forbidden or HttpStatusCode.TooManyRequests))
        {
            return null;
        }

        var isLimit =
            reply.Status == HttpStatusCode.TooManyRequests
            || reply.Json.Text("message")?.Contains("rate limit", StringComparison.OrdinalIgnoreCase) == true;
        return (time.GetUtcNow() + reply.Headers.RetryAfter?.Delta)
            ?? ResetTime(reply)
            ?? (isLimit ? time.GetUtcNow().AddMinutes(1 << (attempt - 1)) : null);
    }

    // The extra second covers the rounding of the header, and a clock that is a little ahead.
    private DateTimeOffset? ResetTime(GitHubReply reply) =>
        reply.Header("x-ratelimit-remaining") == "0"
        && long.TryParse(
            reply.Header("x-ratelimit-reset"),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out var reset
        )
        && reset < Commit.MaxTime
            ? DateTimeOffset.FromUnixTimeSeconds(Math.Max(reset, time.GetUtcNow().ToUnixTimeSeconds()) + 1)
            : null;

    private GitHubException Refusal(HttpMethod method, Uri address, GitHubReply reply)
    {
        var advice = reply.Status switch
        {
            _ when RateLimitEnd(reply, 1) is not null => " Run this again later.",
            HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden or HttpStatusCode.NotFound when token is null =>
                " Set GITHUB_TOKEN.",
            HttpStatusCode.Unauthorized => " Check the token.",
            HttpStatusCode.Forbidden =>
                " The token needs to read actions, and for comments to write actions and pull requests.",
            HttpStatusCode.NotFound => " Check the repository's name, and that the token may see it.",
            _ => "",
        };
        var reason = reply.Json.Text("message") ?? reply.Status.ToString();
        reason = reason[..Math.Min(reason.Length, 300)].TrimEnd('.');
        return new(
            $"GitHub answered {(int)reply.Status} to {method} {address.AbsolutePath}: {reason}.{advice}",
            reply.Status
        );
    }
}
