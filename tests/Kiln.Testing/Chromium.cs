using System.Diagnostics;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;
using NUnit.Framework;

namespace Kiln.Testing;

/// <summary>One page in headless Chromium, driven over the DevTools protocol.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    private readonly TempFolder _profile = new();
    private readonly ClientWebSocket _socket = new();
    private readonly CancellationTokenSource _deadline = new(TimeSpan.FromMinutes(3));
    private Process _process;
    private string _session;
    private int _lastId;

    /// <summary>Uncaught exceptions, and errors that the browser logged, such as a blocked script.</summary>
    public List<string> Problems { get; } = [];

    /// <summary>Every address that the page asked for.</summary>
    public List<string> Requests { get; } = [];

    public static async Task<Chromium> OpenAsync(string address, int width = 1200, int height = 800)
    {
        var program = Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .SelectMany(folder => Names.Select(name => Path.Join(folder, name)))
            .FirstOrDefault(File.Exists);
        if (program is null)
        {
            Judge.RequireLinux("only there does build.sh install Chromium");
            Assert.Fail("Chromium is not installed. ./build.sh Test installs it.");
        }

        var browser = new Chromium();
        try
        {
            await browser.StartAsync(program);
            await browser.CallAsync(
                "Emulation.setDeviceMetricsOverride",
                new()
                {
                    ["width"] = width,
                    ["height"] = height,
                    ["deviceScaleFactor"] = 1,
                    ["mobile"] = false,
                }
            );
            await browser.CallAsync("Page.navigate", new() { ["url"] = address });
            await browser.WaitForAsync("location.href != 'about:blank' && document.readyState == 'complete'");
            return browser;
        }
        catch
        {
            await browser.DisposeAsync();
            throw;
        }
    }

    /// <summary>The value of a JavaScript expression in the page, as JSON.</summary>
    public async Task<JsonNode> EvaluateAsync(string expression)
    {
        var reply = await CallAsync(
            "Runtime.evaluate",
            new()
            {
                ["expression"] = expression,
                ["returnByValue"] = true,
                ["awaitPromise"] = true,
            }
        );
        Assert.That(reply["exceptionDetails"]?.ToJsonString(), Is.Null, expression);
        return reply["result"]["value"];
    }

    public async Task WaitForAsync(string condition)
    {
        for (var tries = 0; !(bool)await EvaluateAsync($"Boolean({condition})"); tries++)
        {
            if (tries == 600)
            {
                Assert.Fail($"Never true: {condition}\n{await EvaluateAsync("document.body.innerText")}");
            }

            await Task.Delay(100);
        }
    }

    /// <summary>Saves a picture of the page among the test results.</summary>
    public async Task ScreenshotAsync(string name)
    {
        var folder = Directory.CreateDirectory(Repository.PathOf("artifacts/test-results")).FullName;
        var picture = await CallAsync("Page.captureScreenshot", []);
        await File.WriteAllBytesAsync(Path.Join(folder, name), Convert.FromBase64String((string)picture["data"]));
    }

    public async ValueTask DisposeAsync()
    {
        _socket.Dispose();
        if (_process is not null)
        {
            _process.Kill(entireProcessTree: true);
            await _process.WaitForExitAsync();
            _process.Dispose();
        }

        _deadline.Dispose();
        _profile.Dispose();
    }

    private async Task StartAsync(string program)
    {
        string[] arguments =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
            "--remote-debugging-port=0",
            "--user-data-dir=" + _profile.Path,
            // As root it does not start with its sandbox.
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "about:blank",
        ];
        var listening = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        var log = new StringBuilder();
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        _process.ErrorDataReceived += (_, line) =>
        {
            log.AppendLine(line.Data);
            if (line.Data is null)
            {
                listening.TrySetException(new IOException($"Chromium did not start:\n{log}"));
            }
            else if (line.Data.Split("DevTools listening on ") is [_, var address])
            {
                listening.TrySetResult(address);
            }
        };
        _process.BeginErrorReadLine();
        _socket.Options.Proxy = null;
        await _socket.ConnectAsync(new Uri(await listening.Task.WaitAsync(_deadline.Token)), _deadline.Token);
        var target = await CallAsync("Target.createTarget", new() { ["url"] = "about:blank" });
        var attached = await CallAsync(
            "Target.attachToTarget",
            new() { ["targetId"] = (string)target["targetId"], ["flatten"] = true }
        );
        _session = (string)attached["sessionId"];
        foreach (var domain in new[] { "Page", "Runtime", "Log", "Network" })
        {
            await CallAsync(domain + ".enable", []);
        }
    }

    private async Task<JsonNode> CallAsync(string method, JsonObject parameters)
    {
        var request = new JsonObject
        {
            ["id"] = ++_lastId,
            ["method"] = method,
            ["params"] = parameters,
        };
        if (_session is not null)
        {
            request["sessionId"] = _session;
        }

        await _socket.SendAsync(
            Encoding.UTF8.GetBytes(request.ToJsonString()),
            WebSocketMessageType.Text,
            true,
            _deadline.Token
        );
        while (true)
        {
            var message = await ReceiveAsync();
            if ((int?)message["id"] == _lastId)
            {
                return message["result"] ?? throw new IOException($"{method}: {message["error"]}");
            }

            Note((string)message["method"], message["params"]);
        }
    }

    private void Note(string name, JsonNode details)
    {
        switch (name)
        {
            case "Page.javascriptDialogOpening":
                throw new IOException($"The page opened a dialog: {details["message"]}");
            case "Runtime.exceptionThrown":
            case "Log.entryAdded" when (string)details["entry"]["level"] == "error":
                Problems.Add(details.ToJsonString());
                break;
            case "Network.requestWillBeSent":
                Requests.Add((string)details["request"]["url"]);
                break;
        }
    }

    private async Task<JsonNode> ReceiveAsync()
    {
        using var message = new MemoryStream();
        var buffer = new byte[65536];
        WebSocketReceiveResult part;
        do
        {
            part = await _socket.ReceiveAsync(buffer, _deadline.Token);
            message.Write(buffer, 0, part.Count);
        } while (!part.EndOfMessage);
        return JsonNode.Parse(message.ToArray());
    }
}
