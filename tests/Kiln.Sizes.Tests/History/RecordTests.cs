using System.Text;
using System.Text.Json.Nodes;
using Kiln.Core;
using Microsoft.Extensions.Time.Testing;

namespace Kiln.Sizes.Tests;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class RecordTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Dictionary<string, string> _variables = [];

    public void Dispose() => _folder.Dispose();

    [Test]
    public void A_record_has_the_keys_of_the_SDK_in_its_order()
    {
        var record = Records.Of(2, 1000, pr: 7);
        record = record with { Commit = record.Commit with { Ref = "refs/pull/7/merge" } };

        var path = record.Write(_folder["new/"]);

        var json = JsonNode.Parse(File.ReadAllText(path)).AsObject();
        Assert.That(Path.GetFileName(path), Is.EqualTo("nrfconnect-nrf52840dk_nrf52840-lock-sizes.json"));
        Assert.That(
            string.Join(' ', json.Select(field => field.Key)),
            Is.EqualTo("platform config target time input by event hash parent pr ref frames")
        );
        Assert.That(
            json["frames"]["region"].ToJsonString(),
            Is.EqualTo("""[{"region":"FLASH","size":1000},{"region":"RAM","size":500}]""")
        );
        Assert.That(SizeFiles.Read(path).Single().ToText(), Is.EqualTo(record.ToText()));
    }

    [Test]
    public void A_name_cannot_lead_out_of_the_folder() =>
        Assert.That(
            Path.GetDirectoryName(Records.Of(1, 1000, target: "x/../../y").Write(_folder.Path)),
            Is.EqualTo(_folder.Path)
        );

    [TestCase("nrfconnect", "bss rodata text", "text rodata", "bss")]
    [TestCase("telink", "bss noinit text", "text", "bss noinit")]
    public async Task The_totals_of_the_SDK_leave_sections_out(
        string platform,
        string sections,
        string flash,
        string ram
    )
    {
        var program = await SampleProgram.LoadAsync();
        var whole = SizeRecord.Of(new(platform, "c", "t"), new(), program);
        long Sum(string names) =>
            whole.Sections.Where(section => names.Split(' ').Contains(section.Name)).Sum(section => section.Size);

        var record = SizeRecord.Of(whole.Thing, new(), program, sdkTotals: true);

        Assert.That(record.Sections.Select(section => section.Name), Is.EqualTo(sections.Split(' ')));
        Assert.That(record.Regions, Is.EqualTo(new NamedSize[] { new("FLASH", Sum(flash)), new("RAM", Sum(ram)) }));
        Assert.That((record.HasSdkTotals, whole.HasSdkTotals), Is.EqualTo((true, false)));
        Assert.That(
            whole.Regions.Select(region => region.Size),
            Is.EqualTo(new[] { program.Total.Flash, program.Total.Ram })
        );
    }

    [Test]
    public void A_record_reads_the_same_as_UTF16_with_CRLF()
    {
        var text = Records.Of(1, 1000, target: "lümière").ToText();
        var path = _folder.Write(
            "a.json",
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.ReplaceLineEndings("\r\n"))]
        );

        Assert.That(SizeFiles.Read(path).Single().ToText(), Is.EqualTo(text));
    }

    [TestCase("\"hash\"", "\"hush\"", "lacks its 'hash'")]
    [TestCase("\"lock\"", "\" \"", "lacks a value for 'target'")]
    [TestCase("\"lock\"", "[1]", "'target' in")]
    [TestCase("1000", "-1", "'size' in")]
    [TestCase("1000", "1.5", "'size' in")]
    [TestCase("\"time\"", "time", "a.json:5: this is not JSON")]
    public void A_bad_record_is_refused_with_the_reason(string from, string to, string expected)
    {
        var path = _folder.Write("a.json", Records.Of(1, 1000).ToText().Replace(from, to));

        Assert.That(() => SizeFiles.Read(path), Throws.InstanceOf<InputException>().With.Message.Contain(expected));
    }

    [Test]
    public void Damaged_records_and_zips_yield_only_input_errors()
    {
        var record = Records.Of(1, 1000);

        Damage.YieldsOnly<InputException>(Encoding.UTF8.GetBytes(record.ToText()), bytes =>
            SizeRecordJson.Parse(bytes, "a.json")
        );
        Damage.YieldsOnly<InputException>(Records.Zip(record), bytes =>
            Assert.That(
                SizeFiles.ReadZip(bytes, "a.zip").ConvertAll(read => read.ToText()),
                Is.All.EqualTo(record.ToText())
            )
        );
    }

    [Test]
    public void A_zip_that_expands_beyond_the_limit_is_refused() =>
        Assert.That(
            () => SizeFiles.ReadZip(Records.Zip([("a-sizes.json", new string(' ', 5 << 20))]), "a.zip"),
            Throws.InstanceOf<InputException>().With.Message.Contain("beyond the limit")
        );

    [Test]
    public async Task The_variables_of_the_SDK_come_before_those_of_GitHub()
    {
        Set(
            "GITHUB_EVENT_NAME=push",
            "GITHUB_SHA=other",
            "GH_EVENT_HASH=b",
            "GH_EVENT_PARENT=a",
            "GH_EVENT_PR=12",
            "GH_EVENT_REF=r",
            "GH_EVENT_TIMESTAMP=1700000000.0"
        );

        Assert.That(
            await FindAsync(),
            Is.EqualTo(
                new Commit
                {
                    Hash = "b",
                    Parent = "a",
                    Event = "push",
                    PullRequest = 12,
                    Ref = "r",
                    Time = 1_700_000_000,
                }
            )
        );
    }

    [Test]
    public async Task A_push_has_the_commit_before_it_and_the_number_of_the_merged_pull_request()
    {
        var payload =
            """{"before":"a","head_commit":{"timestamp":"2023-11-14T23:13:20+01:00","message":"Revert (#3) (#41)\n\nSee (#5)"}}""";
        Set(
            "GITHUB_EVENT_NAME=push",
            "GITHUB_SHA=b",
            "GITHUB_REF=r",
            $"GITHUB_EVENT_PATH={_folder.Write("event.json", payload)}"
        );

        Assert.That(
            await FindAsync(),
            Is.EqualTo(
                new Commit
                {
                    Hash = "b",
                    Parent = "a",
                    Event = "push",
                    PullRequest = 41,
                    Ref = "r",
                    Time = 1_700_000_000,
                }
            )
        );
    }

    [Test]
    public async Task A_pull_request_is_compared_with_what_it_was_merged_into()
    {
        var (first, head) = (await CommitAsync("first"), await CommitAsync("head"));
        await GitAsync("checkout", "-q", "--detach", first);
        var trunk = await CommitAsync("trunk");
        var payload = new JsonObject
        {
            ["number"] = 9,
            ["pull_request"] = new JsonObject
            {
                ["head"] = new JsonObject { ["sha"] = head },
                ["base"] = new JsonObject { ["sha"] = first },
            },
        };
        Set(
            "GITHUB_EVENT_NAME=pull_request",
            "GITHUB_SHA=merge",
            $"GITHUB_EVENT_PATH={_folder.Write("event.json", payload.ToJsonString())}"
        );
        var unmerged = await FindAsync();
        await GitAsync("merge", "-q", "--no-ff", "-m", "Merge", head);

        var merged = await FindAsync();

        Assert.That(
            merged,
            Is.EqualTo(
                new Commit
                {
                    Hash = head,
                    Parent = trunk,
                    Event = "pull_request",
                    PullRequest = 9,
                    Time = 1000,
                }
            )
        );
        Assert.That(unmerged.Parent, Is.EqualTo(first));
    }

    [Test]
    public async Task Elsewhere_git_says_it_even_in_a_shallow_clone()
    {
        Assert.That(await FindAsync(), Is.EqualTo(new Commit { Time = 1000 }));
        var (first, second) = (await CommitAsync("first"), await CommitAsync("second"));
        _folder.Write(".git/shallow", second + "\n");

        Assert.That(
            await FindAsync(),
            Is.EqualTo(
                new Commit
                {
                    Hash = second,
                    Parent = first,
                    Event = "push",
                    Ref = "refs/heads/main",
                    Time = 1000,
                }
            )
        );
        Set($"GH_EVENT_HASH={first[..8]}");
        Assert.That(
            await FindAsync(),
            Is.EqualTo(
                new Commit
                {
                    Hash = first,
                    Parent = new('0', 40),
                    Event = "push",
                    Time = 1000,
                }
            )
        );
    }

    [Test]
    public async Task Names_of_commits_become_whole_hashes_and_keep_the_event_of_their_commit()
    {
        var (first, second) = (await CommitAsync("first"), await CommitAsync("second"));
        Set("GH_EVENT_HASH=HEAD", $"GH_EVENT_PARENT={first[..7]}", $"GITHUB_SHA={second}", "GITHUB_REF=refs/tags/v1");

        var commit = await FindAsync();

        Assert.That((commit.Hash, commit.Parent, commit.Ref), Is.EqualTo((second, first, "refs/tags/v1")));
    }

    [Test]
    public void An_event_with_half_a_surrogate_pair_is_refused()
    {
        _folder.Write("event.json", """{"before": "\ud800"}""");
        Set($"GITHUB_EVENT_PATH={_folder["event.json"]}");

        Assert.That(FindAsync, Throws.InstanceOf<InputException>().With.Message.Contains("not JSON"));
    }

    [Test]
    public void A_folder_from_macOS_loads_without_its_attribute_files()
    {
        Records.Of(1, 1000).Write(_folder["a-sizes.json"]);
        _folder.Write("._a-sizes.json", "attributes");

        Assert.That(SizeFiles.Read(_folder.Path), Has.Count.EqualTo(1));
    }

    private void Set(params string[] variables) =>
        Array.ForEach(variables, pair => _variables.Add(pair.Split('=')[0], pair.Split('=')[1]));

    private Task<Commit> FindAsync() =>
        new CommitFinder(_folder.Path)
        {
            Environment = _variables.GetValueOrDefault,
            Time = new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(1000)),
        }.FindAsync();

    private Task<IReadOnlyList<string>> GitAsync(params string[] arguments) =>
        SampleProgram.RunAsync(
            _folder.Path,
            "git",
            ["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false", .. arguments]
        );

    private async Task<string> CommitAsync(string message)
    {
        await GitAsync("init", "-q", "-b", "main");
        await GitAsync("commit", "-q", "--allow-empty", "-m", message);
        return (await GitAsync("rev-parse", "HEAD"))[0];
    }
}
