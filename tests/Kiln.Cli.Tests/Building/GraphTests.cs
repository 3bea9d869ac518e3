using Kiln.Core;
using Kiln.Images;
using Kiln.Ota;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>Each run of the graph is a process of its own.</summary>
public class GraphTests : BuildFixture
{
    private const string Dk = "nrf52840dk";

    [Test]
    public async Task A_later_run_checks_measures_and_publishes_what_an_earlier_one_packaged()
    {
        await GraphAsync(0, "Package", "--board", $"{Dk},tlsr9518adk80d", "--version", "1.1.0");
        Directory.Delete(Folder["artifacts/build"], recursive: true);

        var run = await GraphAsync(0, "Size", "Check", "Publish", "--skip", "Compile");

        Assert.That(Published(), Is.EqualTo(new[] { $"{Dk} 1.1.0+0", "tlsr9518adk80d 1.1.0+0" }));
        Assert.That(
            run.Output,
            Does.Contain("passes by itself").And.Match($@"(?m)^{Dk} \(debug\) +published +.+1\.1\.0\r?$")
        );
        Assert.That(run.Errors, Does.Contain("Leaving out nrf5340dk"));
        Assert.That(Folder["artifacts/sizes.html"], Does.Exist);
        Assert.That(Folder["artifacts/build"], Does.Not.Exist);
    }

    [TestCase("Publish", "has no debug release")]
    [TestCase("Check", "has no debug release")]
    [TestCase("Size", "has no debug release")]
    [TestCase("Flash", "has no debug release")]
    [TestCase("Sign", "nothing to sign")]
    [TestCase("Package", "nothing to package")]
    public async Task A_target_with_nothing_to_work_on_fails(string target, string reason)
    {
        var run = await GraphAsync(2, target, "--skip", "Compile");

        Assert.That(run.Errors, Does.Contain(reason));
        Assert.That(run.Output, Does.Not.Contain("Build succeeded"));
    }

    [Test]
    public async Task A_board_that_fails_stops_no_other_and_fails_the_run()
    {
        CopyBlinky();
        File.AppendAllText(Folder["app/src/main.c"], "#ifdef __riscv\n#error not for this chip\n#endif\n");

        var run = await GraphAsync(1, "Publish", "--app", "app", "--board", $"tlsr9518adk80d,{Dk}");

        Assert.That(Published(), Is.EqualTo(new[] { $"{Dk} 1.0.0+0" }));
        Assert.That(
            run.Output,
            Does.Match(@"(?m)^tlsr9518adk80d \(debug\) +FAILED\r?$").And.Match($@"(?m)^{Dk} \(debug\) +published")
        );
        Assert.That(run.Output, Does.Not.Contain("Build succeeded"));
        Assert.That(run.Errors, Does.Contain("1 of 2 builds failed").And.Contain("not for this chip"));
    }

    [Test]
    public async Task A_release_over_its_budget_is_neither_published_nor_flashed_by_anybody()
    {
        CopyBlinky();
        File.AppendAllText(Folder["app/kiln.yml"], "budgets:\n  - flash: 10\n");
        string[] app = ["--app", "app", "--board", Dk];

        KilnRun[] runs =
        [
            await GraphAsync(1, ["Publish", .. app]),
            await GraphAsync(1, ["Publish", "--skip", "Compile", .. app]),
            await RunAsync(1, "flash", "app", "--board", Dk, "--via", "jlink", "--dry-run"),
        ];

        Assert.That(runs.Select(run => run.Errors), Has.All.Contain("over its budget"));
        Assert.That(Published(), Is.Empty);
    }

    [Test]
    public async Task It_never_guesses_among_versions_nor_passes_off_another_build_as_the_one_asked_for()
    {
        await BuildAsync("blinky", "--board", Dk, "--version", "1.0.0");
        await BuildAsync("blinky", "--board", Dk, "--version", "1.1.0");
        PrivateImageKey.Generate().Save(Folder["other.pem"]);
        string[] publish = ["Publish", "--skip", "Compile", "--board", Dk];

        var ambiguous = await GraphAsync(2, publish);
        var otherKey = await GraphAsync(2, [.. publish, "--version", "1.1.0", "--key", "other.pem"]);
        await GraphAsync(0, [.. publish, "--version", "1.0.0"]);

        Assert.That(ambiguous.Errors, Does.Contain("versions 1.0.0, 1.1.0. Name one with --version"));
        Assert.That(otherKey.Errors, Does.Contain("was not signed with --key other.pem"));
        Assert.That(Published(), Is.EqualTo(new[] { $"{Dk} 1.0.0+0" }));
    }

    [Test]
    public async Task A_named_release_is_held_against_the_shipped_one_before_it_is_published()
    {
        PrivateImageKey.Generate().Save(Folder["other.pem"]);
        await BuildAsync("blinky", "--board", Dk, "--version", "1.0.0", "--out", "shipped");
        var next = await BuildAsync("blinky", "--board", Dk, "--version", "1.1.0", "--key", "other.pem");
        string[] publish = ["Publish", "--release", next[0].Folder, "--against", "shipped/blinky/{board}/debug/1.0.0"];

        var refused = await GraphAsync(1, publish);
        Assert.That(refused.Errors, Does.Contain("--override key"));
        Assert.That(Published(), Is.Empty);

        await GraphAsync(0, [.. publish, "--override", "key"]);
        Assert.That(Published(), Is.EqualTo(new[] { $"{Dk} 1.1.0+0" }));
    }

    [Test]
    public async Task The_layout_and_the_container_reach_the_build_but_never_from_the_environment()
    {
        Kiln.Environment["container"] = "podman";
        var layout = File.ReadAllText(Repository.PathOf($"boards/{Dk}/pm_static.yml"));
        Folder.Write("own.yml", layout.Replace("settings_storage", "own_storage"));

        await GraphAsync(0, "Package", "--board", Dk, "--layout", "own.yml", "--out", "out");
        var contained = await GraphAsync(2, "Package", "--container", "--board", Dk);

        var release = Release.Load(Folder[$"out/blinky/{Dk}/debug/1.0.0"]);
        Assert.That(release.Layout.Partitions.Select(partition => partition.Name), Does.Contain("own_storage"));
        Assert.That(contained.Errors, Does.Contain("--container is for the west builder"));
    }

    [TestCase("Update --board nrf52840dk", "Name the device to update")]
    [TestCase("Update --board nrf52840dk --code 123", "A pairing code is")]
    [TestCase("Update --node 1", "Name one board")]
    [TestCase("Package --kee key.pem", "Did you mean")]
    [TestCase($"Update --thread-dataset={Datasets.Workshop}", "Put a space")]
    [TestCase($"Update hex:{Datasets.Workshop}", "needs --thread-dataset")]
    public async Task A_wrong_option_costs_no_build(string line, string reason)
    {
        var run = await GraphAsync(2, line.Split(' '));

        Assert.That(run.Errors, Does.Contain(reason));
        Assert.That(run.Output + run.Errors, Does.Not.Contain(Datasets.Key));
        Assert.That(Folder["artifacts/build"], Does.Not.Exist);
    }

    private async Task<KilnRun> GraphAsync(int exitCode, params string[] arguments)
    {
        var run = await Kiln.RunGraphAsync(arguments);
        Assert.That(run.ExitCode, Is.EqualTo(exitCode), run.ToString());
        return run;
    }

    private string[] Published()
    {
        using var ledger = new Ledger(new StateFolder(Folder["state"]));
        return [.. new ImageCatalog(ledger).Entries.Select(entry => $"{entry.Board} {entry.SoftwareVersionString}")];
    }
}
