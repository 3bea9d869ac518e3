using System.Net;
using Kiln.Core;

namespace Kiln.Matter.Networks;

/// <summary>Gets a dataset from wherever its user has it: in the argument, in a file, or on a border router.</summary>
internal static class DatasetSource
{
    private const int RestPort = 8081;
    private const string ActiveDataset = "node/dataset/active";
    private const int Limit = 64 << 10;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    public static async Task<ThreadDataset> ReadAsync(string typed, CancellationToken cancellation)
    {
        if (
            typed.StartsWith("http://", StringComparison.OrdinalIgnoreCase)
            || typed.StartsWith("https://", StringComparison.OrdinalIgnoreCase)
        )
        {
            return await FetchAsync(UrlOf(typed), cancellation);
        }

        if (File.Exists(typed))
        {
            var text = TextInput.Read(typed, Limit);
            return From(typed, text);
        }

        if (IsHost(typed))
        {
            throw new InputException(
                $"The Thread dataset is no file that exists. If it is a border router's address, put http:// before it. {ThreadDataset.HowToGet}"
            );
        }

        // What was typed is not repeated: with one wrong character, it is still the key.
        return ThreadDataset.DigitsIn(typed) is null && !typed.Contains(':') && !typed.Contains('\n')
            ? throw new InputException(
                $"The Thread dataset is neither hexadecimal, a URL, nor a file that exists. {ThreadDataset.HowToGet}"
            )
            : ThreadDataset.Parse(typed);
    }

    /// <summary>Completes a border router's address to that of its active dataset.</summary>
    public static Uri UrlOf(string typed)
    {
        if (!Uri.TryCreate(typed, UriKind.Absolute, out var url))
        {
            throw new InputException(
                $"The border router's address is not a URL, such as http://otbr.local:{RestPort}."
            );
        }

        var whole = new UriBuilder(url) { UserName = "", Password = "" };
        // Port 80 has the border router's web page, not its REST interface.
        if (
            url is { IsDefaultPort: true, Scheme: "http", AbsolutePath: "/" }
            && !typed.TrimEnd('/').EndsWith(":80", StringComparison.Ordinal)
        )
        {
            whole.Port = RestPort;
        }

        var path = url.AbsolutePath.TrimEnd('/');
        whole.Path = path.EndsWith(ActiveDataset, StringComparison.Ordinal) ? path : $"{path}/{ActiveDataset}";
        return whole.Uri;
    }

    private static bool IsHost(string typed) =>
        Uri.TryCreate($"http://{typed}", UriKind.Absolute, out var url)
        && typed.AsSpan().ContainsAny('.', '[')
        && (
            !url.IsDefaultPort
            || url.HostNameType != UriHostNameType.Dns
            || url.Host.EndsWith(".local", StringComparison.Ordinal)
        );

    private static ThreadDataset From(string source, string text)
    {
        try
        {
            return ThreadDataset.Parse(text);
        }
        catch (InputException error)
        {
            throw new InputException($"{source}: {error.Message}", error);
        }
    }

    private static async Task<ThreadDataset> FetchAsync(Uri url, CancellationToken cancellation)
    {
        // The answer is the network key, which no proxy should see and no other host should supply.
        using var handler = new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false };
        using var client = new HttpClient(handler) { Timeout = Patience, MaxResponseContentBufferSize = Limit };
        client.DefaultRequestHeaders.Accept.ParseAdd("text/plain");
        var advice =
            $"Check the address, and that its REST interface listens there: by default on port {RestPort}, and only on the router itself.";
        try
        {
            using var answer = await client.GetAsync(url, cancellation);
            return answer.StatusCode switch
            {
                HttpStatusCode.OK => From(
                    $"{url}",
                    TextInput.Decode(await answer.Content.ReadAsByteArrayAsync(cancellation), $"{url}")
                ),
                HttpStatusCode.NoContent => throw new KilnException(
                    $"The border router at {url.Authority} has no Thread network yet. Form one there first."
                ),
                var status => throw new KilnException(
                    $"{url} answered with status {(int)status}, not with a dataset. {advice}"
                ),
            };
        }
        catch (HttpRequestException error)
        {
            throw new KilnException(
                $"The border router at {url.Authority} cannot be asked: {error.Message.TrimEnd('.')}. {advice}",
                error
            );
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw new KilnException(
                $"The border router at {url.Authority} did not answer in {Patience.TotalSeconds} s. {advice}",
                error
            );
        }
    }
}
