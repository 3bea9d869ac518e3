using System.Text.Json.Nodes;

namespace Kiln.Sizes.Tests;

public class CommandTests
{
    [Test]
    public async Task Two_commits_are_recorded_loaded_queried_and_reported()
    {
        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder) { Environment = { ["GITHUB_EVENT_NAME"] = "push" } };
        var (before, after) = (await SampleProgram.BuildAsync(), await SampleProgram.BuildAsync(table: 1500));
        async Task<KilnRun> RunAsync(params string[] arguments)
        {
            var run = await kiln.RunAsync(["size", .. arguments]);
            Assert.That((run.ExitCode, run.Errors), Is.EqualTo((0, "")), run.ToString);
            return run;
        }

        await RunAsync("record", "telink", "dk", "=1+1", before, "first/", "--hash", "a", "--parent", "0");
        await RunAsync("record", "telink", "dk", "=1+1", after, "second.json", "--hash", "b", "--parent", "a");
        var load = await RunAsync("load", "--db", "s.db", "first", "second.json");
        var query = await RunAsync("query", "--db", "s.db", "--report-increases", "5%", "--output-format", "csv");
        var report = await RunAsync("report", "--db", "s.db", "--json", "--html", "history.html");
        var diff = await RunAsync("diff", before, after);
        var show = await RunAsync("show", after, "--by", "symbol,library", "--top", "1", "--json");

        Assert.That(
            folder.Files,
            Is.EqualTo(new[] { "first/telink-dk-=1+1-sizes.json", "history.html", "s.db", "second.json" })
        );
        Assert.That(load.Output, Does.Contain("2 added, 0 known"));
        Assert.That(query.Output, Does.Match(@",b,telink,dk,'=1\+1,FLASH,\d+,\d+,500,"));
        Assert.That(
            report.Json["frames"]["0,a,b"].AsArray().Select(row => (long)row["change"]),
            Is.EqualTo(new[] { 500, 0 })
        );
        Assert.That(diff.Output, Does.Match(@"\+500 +0  table"));
        Assert.That(
            show.Json["symbols"].AsArray().Sum(row => (long)row["flash"]),
            Is.EqualTo((long)show.Json["flash"])
        );
        Assert.That(show.Json["symbols"], Is.InstanceOf<JsonArray>().With.Count.EqualTo(3));
    }

    [TestCase("s.db", "report", "--db", "s.db", "--html", "s.db")]
    [TestCase("s.db", "query", "--db", "s.db", "--query-platforms", "-O", "s.db")]
    [TestCase("b.elf", "record", "p", "c", "t", "a.elf", "b.elf")]
    [TestCase("a.elf", "show", "a.elf", "--html", "a.elf")]
    public async Task An_output_never_replaces_a_program_or_a_database(string kept, params string[] arguments)
    {
        using var folder = new TempFolder();
        File.Copy(await SampleProgram.BuildAsync(), folder["a.elf"]);
        File.Copy(folder["a.elf"], folder["b.elf"]);
        using (var database = SizeDatabase.Create(folder["s.db"]))
        {
            database.Add([Records.Of(1, 1000), Records.Of(2, 1100)]);
        }

        var before = File.ReadAllBytes(folder[kept]);

        var run = await new KilnProcess(folder).RunAsync(["size", .. arguments]);

        Assert.That(run.ExitCode, Is.EqualTo(2), run.ToString);
        Assert.That(run.Errors, Does.Contain("would replace it"));
        Assert.That(File.ReadAllBytes(folder[kept]), Is.EqualTo(before));
    }

    [TestCase("not a little-endian ELF", "show", "notes.txt")]
    [TestCase("has no release.json", "show", ".")]
    [TestCase("Did you mean 'symbol'?", "show", "notes.txt", "--by", "symbols")]
    [TestCase("notes.txt:1: this is not JSON", "load", "--db", "s.db", "notes.txt")]
    [TestCase("Name the files to load", "load", "--db", "s.db")]
    [TestCase("s.db does not exist", "query", "--db", "s.db", "--query-platforms")]
    [TestCase("Did you mean 'json_split'?", "query", "--db", "s.db", "--to", "json_splot")]
    [TestCase("takes a percentage", "report", "--db", "s.db", "--report-increases", "0,2")]
    [TestCase("needs --repo", "report", "--db", "s.db", "--github-comment")]
    public async Task Bad_input_gets_one_line_and_writes_nothing(string expected, params string[] arguments)
    {
        using var folder = new TempFolder();
        folder.Write("notes.txt", "Not firmware.");

        var run = await new KilnProcess(folder).RunAsync(["size", .. arguments]);

        Assert.That((run.ExitCode, run.Output), Is.EqualTo((2, "")), run.ToString);
        Assert.That(run.Errors.TrimEnd(), Does.Contain(expected).And.Not.Contain("\n"));
        Assert.That(folder.Files, Is.EqualTo(new[] { "notes.txt" }));
    }
}
