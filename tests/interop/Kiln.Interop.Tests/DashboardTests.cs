using System.Net;
using System.Text.Json.Nodes;
using Kiln.Images;
using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

public class DashboardTests
{
    private const string Hostile = "<script>alert(1)</script>";
    private const string Rows =
        "[...document.querySelectorAll('#devices tr')].map(row => [...row.cells].map(cell => cell.textContent))";

    [Test]
    public async Task The_page_follows_an_update_and_shows_a_hostile_name_as_text()
    {
        using var here = new Loopback();
        var built = await new KilnProcess(here.Folder).RunAsync(
            "build",
            "blinky",
            "--board",
            "nrf52840dk",
            "--version",
            "1.1.0",
            "--json"
        );
        var release = (string)built.Json["releases"][0]["folder"];
        // A passcode of its own, since other runs on this machine share the interface.
        var passcode = $"{Kiln.Matter.Commissioning.PairingCode.RandomPasscode()}";
        var board = here.Start(
            "sim",
            "--name",
            Hostile,
            "--passcode",
            passcode,
            "--discriminator",
            $"{Random.Shared.Next(4096)}"
        );
        var ready = await ServeAsync(here, release);
        await using var page = await Chromium.OpenAsync((string)ready["dashboard"]);
        await page.WaitForAsync("document.body.innerText.includes('No device has asked')");

        var code = (string)(await board.EventAsync("ready"))["boards"][0]["qrCode"];
        var update = here.Start("update", release, "--code", code);
        await page.WaitForAsync($"{Rows}[0][3] == 'updated'");
        await page.EvaluateAsync("document.querySelector('#devices button').click()");
        await page.WaitForAsync("document.querySelector('#devices ol')");

        var rows = await page.EvaluateAsync(Rows);
        Assert.That(
            rows[0].AsArray().Take(4).Select(cell => (string)cell),
            Is.EqualTo(new[] { "1", Hostile, "1.1.0", "updated" })
        );
        Assert.That((string)rows[1][0], Does.Match("announced.*offered.*downloaded.*updated"));
        Assert.That((int)await page.EvaluateAsync("document.scripts.length"), Is.EqualTo(1));
        Assert.That(
            ((string)await page.EvaluateAsync("document.getElementById('code').textContent")).Replace("-", ""),
            Is.EqualTo((string)ready["manualCode"])
        );
        Assert.That(await update.ExitCodeAsync(), Is.Zero, update.ToString);

        await page.EvaluateAsync("document.querySelector('#images button').click()");
        await page.WaitForAsync("document.getElementById('images').innerText.includes('withdrawn')");
        await page.ScreenshotAsync("dashboard.png");
        Assert.That(page.Problems, Is.Empty);
        Assert.That(
            page.Requests.Where(url => !url.StartsWith("data:")),
            Is.Not.Empty.And.All.StartWith("http://127.0.0.1:")
        );
    }

    [Test]
    public async Task A_change_takes_the_token_and_other_sites_get_nothing()
    {
        using var here = new Loopback();
        var image = OtaImage.Create(new OtaHeader(0xFFF1, 0x8001, 2, "2.0"), Seeded.Bytes(1000)).Bytes.ToArray();
        var address = new Uri((string)(await ServeAsync(here, here.Folder.Write("a.ota", image)))["dashboard"]);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };
        async Task<HttpStatusCode> AskAsync(string method, string path, params (string Name, string Value)[] headers)
        {
            using var request = new HttpRequestMessage(new(method), path);
            Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
            return (await client.SendAsync(request)).StatusCode;
        }

        var withdraw =
            $"api/images/{JsonNode.Parse(await client.GetStringAsync("api/status"))["images"][0]["sha256"]}/withdraw";
        var token = ("Authorization", $"Bearer {address.Fragment["#token=".Length..]}");

        Assert.That(
            await AskAsync("GET", "api/status", ("Host", "evil.example")),
            Is.EqualTo(HttpStatusCode.MisdirectedRequest)
        );
        Assert.That(
            await AskAsync("POST", withdraw, token, ("Origin", "http://evil.example")),
            Is.EqualTo(HttpStatusCode.Forbidden)
        );
        Assert.That(await AskAsync("POST", withdraw), Is.EqualTo(HttpStatusCode.Unauthorized));
        Assert.That(
            await AskAsync("POST", withdraw, ("Authorization", "Bearer guess")),
            Is.EqualTo(HttpStatusCode.Unauthorized)
        );
        Assert.That(await client.GetStringAsync("metrics"), Does.Contain("# TYPE kiln_images gauge\nkiln_images 1\n"));
        Assert.That(await AskAsync("POST", withdraw, token), Is.EqualTo(HttpStatusCode.OK));
        Assert.That(() => client.GetStringAsync("metrics"), Does.Contain("kiln_images 0\n").After(30_000, 100));
        Assert.That(await AskAsync("POST", "api/images/00/withdraw", token), Is.EqualTo(HttpStatusCode.NotFound));
    }

    [Test]
    public async Task Away_from_loopback_even_reading_takes_the_token()
    {
        using var lan = new PrivateLan();
        const string Token = "0123456789abcdef";
        string[] serve =
        [
            KilnProcess.Executable,
            "serve",
            lan.WriteImage(),
            "--dashboard-listen",
            "0.0.0.0:8080",
            "--json",
        ];
        var careless = lan.Start(serve);
        Assert.That(
            (await careless.ExitCodeAsync(), careless.Text.Contains("KILN_DASHBOARD_TOKEN")),
            Is.EqualTo((2, true))
        );
        await ReadyAsync(lan.Start(["env", $"KILN_DASHBOARD_TOKEN={Token}", .. serve]));

        var visitor = lan.StartOnHost(
            2,
            "node",
            "--input-type=module",
            "-e",
            $$"""
            for (const path of ["api/status", "metrics"])
                for (const headers of [{}, { Authorization: "Bearer {{Token}}" }])
                    console.log(`${(await fetch(`http://198.51.100.1:8080/${path}`, { headers })).status}`);
            """
        );

        await visitor.ExitCodeAsync();
        Assert.That(visitor.Lines, Is.EqualTo(new[] { "401", "200", "401", "200" }));
    }

    private static Task<JsonNode> ServeAsync(Loopback here, string images) =>
        here.Start("serve", images, "--port", "0", "--dashboard-listen", "0").EventAsync("ready");
}
