using System.Text.Json;
using Kiln.Boards;
using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

[Category("Slow")]
public class PageTests
{
    private const string Tiles = "[...document.querySelectorAll('#treemap > .tile')]";

    [Test]
    public async Task The_treemap_can_be_drilled_into_and_names_stay_text()
    {
        using var folder = new TempFolder();
        var program = await SampleProgram.LoadAsync();
        using var database = Database([
            Of(1, 800, sdk: true),
            Of(2, 820, sdk: true),
            Of(3, 1000),
            Of(4, 990),
            Of(5, 5000, pr: 7),
            .. AwkwardNames.Select(name => Of(1, 1000, target: name)),
        ]);
        SizePage.Write(folder["page.html"], [program], BoardCatalog.Bundled, database);

        await using var page = await Chromium.OpenAsync(new Uri(folder["page.html"]).AbsoluteUri);
        await page.WaitForAsync($"{Tiles}.length > 0");
        async Task<string[]> Texts(string selector) =>
            (
                await page.EvaluateAsync($"[...document.querySelectorAll(`{selector}`)].map(node => node.textContent)")
            ).Deserialize<string[]>();
        Task Open(string name) => page.EvaluateAsync($"{Tiles}.find(tile => tile.title.startsWith('{name}')).click()");
        await page.ScreenshotAsync("sizes.png");

        var shares = (
            await page.EvaluateAsync(
                $"{Tiles}.map(tile => parseFloat(tile.style.width) * parseFloat(tile.style.height) / tile.parentNode.clientWidth / tile.parentNode.clientHeight)"
            )
        ).Deserialize<double[]>();
        var app = program.Rows(Grouping.File).Where(row => row.Name.StartsWith("app/")).Sum(row => row.Usage.Flash);
        Assert.That(shares.Sum(), Is.EqualTo(1).Within(0.001));
        Assert.That(shares[0], Is.EqualTo((double)app / program.Total.Flash).Within(0.001));

        await Open("app");
        await Open("queue.h");
        Assert.That(await Texts("#trail button"), Is.EqualTo(new[] { "all", "app", "queue.h" }));
        Assert.That(await Texts("#rows button"), Is.EqualTo(new[] { "Queue<long long, 32>::Push(long long const&)" }));
        await page.EvaluateAsync("document.querySelector('#trail button').click()");
        Assert.That(
            await Texts("#rows button"),
            Is.EqualTo(new[] { "app", "vendor/radio/src/radio.c", SizeRow.Unnamed })
        );

        await page.EvaluateAsync(
            "memory.value = 'ram', grouping.value = 'section', memory.dispatchEvent(new Event('change'))"
        );
        Assert.That(await Texts("#rows button"), Is.EqualTo(new[] { "noinit", "bss", "datas" }));
        Assert.That(await Texts("#maps td:first-child"), Is.EqualTo(new[] { "text", "rodata", "datas" }));

        Assert.That(
            await Texts("#history h3"),
            Is.EquivalentTo(AwkwardNames.Append("lock").Select(name => $"nrf52840dk_nrf52840: {name} nrfconnect"))
        );
        Assert.That(await Texts("#history b, img"), Is.Empty);
        Assert.That(await Texts("[aria-label^='FLASH: 990'] circle"), Has.Length.EqualTo(4));
        Assert.That(await Texts("[aria-label^='FLASH: 990'] polyline"), Has.Length.EqualTo(2));
        Assert.That(page.Problems, Is.Empty);
        Assert.That(page.Requests.Where(address => !address.StartsWith("data:")), Has.Exactly(1).Items);
    }

    [Test]
    public async Task A_release_has_its_headroom_and_its_partitions()
    {
        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder);
        var release = (string)
            (await kiln.RunAsync("build", "blinky", "--board", "nrf52840dk", "--json")).Json["releases"][0]["folder"];
        var image = new FileInfo(Path.Join(release, "app.signed.bin")).Length;

        var run = await kiln.RunAsync("size", "show", release, "--html", "page.html", "--json");

        Assert.That((long)run.Json["headroom"][0]["free"], Is.EqualTo(991_232 - image), run.ToString);
        await using var page = await Chromium.OpenAsync(new Uri(folder["page.html"]).AbsoluteUri);
        await page.WaitForAsync($"{Tiles}.length > 0");
        Assert.That(
            (string)await page.EvaluateAsync("document.body.innerText"),
            Does.Contain($"{991_232 - image:N0}")
                .And.Contain($"mcuboot_primary, of which the image takes {image:N0}")
                .And.Not.Contain("History")
        );
        Assert.That(page.Problems, Is.Empty);
    }
}
