using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

/// <summary>Opt-in: the Matter SDK's own scripts, run by python3 on the same inputs.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class SdkScriptTests : IDisposable
{
    private const string Lock = "nrfconnect,nrf52840dk_nrf52840,lock";

    private readonly TempFolder _folder = new();

    private static string Sdk =>
        Judge.Require("KILN_TEST_SIZE_SCRIPTS", "a Matter SDK whose scripts/tools/memory runs under python3");

    public void Dispose() => _folder.Dispose();

    [Test]
    public async Task Every_platform_has_the_totals_of_gh_sizes()
    {
        var files = Directory.GetFiles(Path.Join(Sdk, "scripts/tools/memory/platform"), "*.cfg");
        var sections = files
            .SelectMany(file => Regex.Matches(File.ReadAllText(file), @"['""]([\w.]+)['""]"))
            .Select(found => found.Groups[1].Value)
            .Except([".symtab", ".strtab"]);
        _folder.Write(
            "all.s",
            string.Concat(sections.Select((name, index) => $".section \"{name}\"\n.zero {8 * (index + 1)}\n"))
        );
        await SampleProgram.RunAsync(_folder.Path, "clang", $"--target={SampleProgram.Arm}", "-c", "all.s");
        // The scripts read only section headers, so an object file can have every name that any platform knows.
        var elf = Images.ElfFile.Parse(File.ReadAllBytes(_folder["all.o"]), "all.o");

        foreach (var platform in files.Select(Path.GetFileNameWithoutExtension).Append("unheard-of"))
        {
            await RunAsync("gh_sizes.py", platform, "c", "t", _folder["all.o"], _folder["sdk.json"]);

            var theirs = SizeRecordJson.Parse(File.ReadAllBytes(_folder["sdk.json"]), "sdk.json");
            var (ourSections, ourRegions) = SdkTotals.Of(platform, null, elf);
            Assert.That(ourSections, Is.EqualTo(theirs.Sections), platform);
            Assert.That(ourRegions, Is.EqualTo(theirs.Regions), platform);
        }
    }

    [Test]
    public async Task Both_load_the_same_rows_and_answer_each_query_alike_from_either_database()
    {
        var files = await LoadAsync();
        using var theirs = SizeDatabase.Open(_folder["sdk.db"]);
        using var ours = SizeDatabase.Open(_folder["kiln.db"]);
        Assert.That(Dump(ours), Is.EquivalentTo(Dump(theirs)));
        Assert.That(theirs.Add(files.SelectMany(SizeFiles.Read)), Is.EqualTo(new LoadCount(0, files.Length)));

        foreach (var format in TableFormats.Names.Where(name => name.StartsWith("json")))
        {
            string[] queries =
            [
                "--query-platforms",
                "--query-platform-targets",
                "nrfconnect",
                "--query-platform-sections",
                "nrfconnect",
                "--query-section-sizes",
                $"{Lock},text",
                "--query-section-changes",
                $"{Lock},FLASH",
                "--query-all-changes",
                "--query-build-sizes",
                Lock,
                "--output-format",
                format,
            ];
            var expected = await RunAsync("gh_db_query.py", ["--db", _folder["kiln.db"], .. queries]);

            var run = await new KilnProcess(_folder).RunAsync(["size", "query", "--db", "sdk.db", .. queries]);

            Assert.That(JsonNode.DeepEquals(run.Json, JsonNode.Parse(expected)), $"{expected}\n{run}");
        }
    }

    [Test]
    public async Task Each_reads_the_comment_of_the_other()
    {
        await LoadAsync();
        using var database = SizeDatabase.Open(_folder["kiln.db"]);
        var report = CommitReports.Read(database, new() { Pushes = false }, Logger()).Single();
        _folder.Write("ours.md", report.ToMarkdown(0.2));
        const string Script = """
            import sys, types
            sys.path.insert(0, 'scripts/tools/memory')
            import gh_report, memdf
            config = memdf.Config()
            for key, value in {'database.file': sys.argv[1], 'report.pr': True, 'report.increases': 0.2}.items():
                config.put(key, value)
            frame, = gh_report.SizeContext(config).report_matching_commits().values()
            print(gh_report.V1Comment.format(config, frame), end='=====')
            print(gh_report.V1Comment.format(config, gh_report.V1Comment.merge(frame[:0], types.SimpleNamespace(body=open(sys.argv[2]).read()))))
            """;

        var output = await SampleProgram.RunAsync(Sdk, "python3", "-c", Script, _folder["kiln.db"], _folder["ours.md"]);

        var comments = string.Join('\n', output).Split("=====");
        Assert.That(comments.Select(body => ReportComment.IsCommentOn(report, body)), Is.EqualTo(new[] { true, true }));
        Assert.That(
            comments.Select(body => ReportComment.Merge(report with { Changes = [] }, body).Changes),
            Is.All.EquivalentTo(report.Changes)
        );
    }

    private static async Task<string> RunAsync(string script, params string[] arguments) =>
        string.Join(
            '\n',
            await SampleProgram.RunAsync(Sdk, "python3", [$"scripts/tools/memory/{script}", .. arguments])
        );

    private async Task<string[]> LoadAsync()
    {
        SizeRecord[] records =
        [
            Of(1, 1000, 0),
            Of(1, 7000, target: "light"),
            Of(2, 1100),
            Of(3, 1003, 490, pr: 7),
            Of(4, 7007, target: "light", parent: 1),
        ];
        string[] files = [.. records.Select((record, index) => record.Write(_folder[$"{index}/"]))];
        await RunAsync("gh_db_load.py", ["--db", _folder["sdk.db"], .. files]);
        var run = await new KilnProcess(_folder).RunAsync(["size", "load", "--db", "kiln.db", .. files]);
        Assert.That(run.ExitCode, Is.Zero, run.ToString);
        return files;
    }
}
