using Kiln.Core;
using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

public class DatabaseTests
{
    private const string Lock = "nrfconnect,nrf52840dk_nrf52840,lock";

    [Test]
    public void Loading_twice_changes_nothing()
    {
        using var folder = new TempFolder();
        LoadCount Load(params SizeRecord[] records)
        {
            using var database = SizeDatabase.Create(folder["a;b=c/sizes.db"]);
            return database.Add(records);
        }

        Assert.That(Load(Of(1, 1000), Of(2, 1100)), Is.EqualTo(new LoadCount(2, 0)));
        var once = File.ReadAllBytes(folder["a;b=c/sizes.db"]);

        Assert.That(Load(Of(1, 1000), Of(2, 1100)), Is.EqualTo(new LoadCount(0, 2)));
        Assert.That(File.ReadAllBytes(folder["a;b=c/sizes.db"]), Is.EqualTo(once));
    }

    [Test]
    public void Other_sizes_for_a_known_build_get_a_warning()
    {
        using var database = Database(Of(1, 1000));
        var before = Dump(database);
        List<string> log = [];

        database.Add([Of(1, 1000), Of(1, 900, sdk: true)], logger: Logger(log));

        Assert.That(log.Single(), Does.Contain("with other sizes"));
        Assert.That(Dump(database), Is.EqualTo(before));
    }

    [Test]
    public void An_interrupted_load_leaves_no_part_of_itself()
    {
        using var database = Database(Of(1, 1000));
        var before = Dump(database);
        var records = Enumerable
            .Range(2, 3)
            .Select(commit => commit < 4 ? Of(commit, 1000) : throw new OperationCanceledException());

        Assert.That(() => database.Add(records), Throws.InstanceOf<OperationCanceledException>());

        Assert.That(Dump(database), Is.EqualTo(before));
        Assert.That(database.Add([Of(2, 1000)]).Added, Is.EqualTo(1));
    }

    [Test]
    public void A_load_that_was_killed_is_undone_by_the_next_query()
    {
        using var folder = new TempFolder();
        using var database = SizeDatabase.Create(folder["live.db"]);
        database.Add([Of(1, 1000)]);
        var before = Dump(database);
        database.Query("PRAGMA cache_size = 1");
        Judge.RequireLinux("it copies files that SQLite has locked");

        database.Add(
            Enumerable
                .Range(2, 500)
                .Select(commit =>
                {
                    if (commit == 500)
                    {
                        File.Copy(folder["live.db"], folder["killed.db"]);
                        File.Copy(folder["live.db-journal"], folder["killed.db-journal"]);
                    }

                    return Of(commit, 1000);
                })
        );

        var written = new FileInfo(folder["killed.db"]).Length;
        using var killed = SizeDatabase.Open(folder["killed.db"]);
        Assert.That(Dump(killed), Is.EqualTo(before));
        Assert.That(new FileInfo(folder["killed.db"]).Length, Is.LessThan(written));
    }

    [Test]
    public void Another_kind_of_file_is_refused_and_left_alone()
    {
        using var folder = new TempFolder();
        folder.Write("notes.db", "These are somebody's notes.");
        using (var other = SizeDatabase.Create(folder["other.db"]))
        {
            other.Query("DROP TABLE size");
        }

        Assert.That(
            () => SizeDatabase.Create(folder["notes.db"]),
            Throws.InstanceOf<InputException>().With.Message.Contain("not a SQLite")
        );
        Assert.That(
            () => SizeDatabase.Create(folder["other.db"]),
            Throws.InstanceOf<InputException>().With.Message.Contain("not a size database")
        );
        Assert.That(() => SizeDatabase.Open(folder["none.db"]), Throws.InstanceOf<InputException>());
        Assert.That(File.ReadAllText(folder["notes.db"]), Is.EqualTo("These are somebody's notes."));
        Assert.That(folder.Files, Is.EqualTo(new[] { "notes.db", "other.db" }));
    }

    [Test]
    public void Each_query_lists_what_its_name_says()
    {
        using var database = Database(Of(1, 1000), Of(2, 1100), Of(3, 1089, 0), Of(3, 50_000, target: "light"));
        var queries = new SizeQueries(database, Logger());

        Assert.That(Lines(queries.Platforms()), Is.EqualTo(new[] { "nrfconnect" }));
        Assert.That(Lines(queries.PlatformTargets("NRFconnect"), 2), Is.EqualTo(new[] { "light", "lock" }));
        Assert.That(
            Lines(queries.PlatformSections("nrfconnect"), 1),
            Is.EqualTo(new[] { "*padding*", "FLASH", "RAM", "bss", "text" })
        );
        Assert.That(
            Lines(queries.BuildSizes(Lock))[1],
            Is.EqualTo($"2023-11-16T22:13:20 {Hash(2)} 0 0 1100 500 500 1000")
        );
        Assert.That(Lines(queries.SectionSizes($"{Lock},text"), 3), Is.EqualTo(new[] { "900", "1000", "989" }));
        Assert.That(
            Lines(queries.SectionChanges($"{Lock},FLASH"), 3),
            Is.EqualTo(new[] { "1000 1100 100 10.0", "1100 1089 -11 -1.0" })
        );
        Assert.That(queries.AllChanges().Rows, Has.Count.EqualTo(10));
    }

    [Test]
    public void Increases_are_picked_before_the_limit_and_growth_from_nothing_is_infinite()
    {
        using var database = Database(Of(1, 1000, 0), Of(2, 1001, 0), Of(3, 1001, 8), Of(4, 2000, 8));

        var table = new SizeQueries(database, Logger())
        {
            Increases = 1,
            Where = "kind = 'region'",
            Limit = 1,
        }.AllChanges();

        Assert.That(Lines(table, 5), Is.EqualTo(new[] { "RAM 0 8 8 inf" }));
    }

    [Test]
    public void A_filter_can_name_a_size_but_not_a_parameter()
    {
        const string Build = "nrfconnect,nrf52840dk_nrf52840,lock";
        using var database = Records.Database(Records.Of(1, 1000), Records.Of(2, 1200), Records.Of(3, 1100));
        SizeTable Where(string condition) =>
            new SizeQueries(database, Records.Logger()) { Where = condition, Order = "\"text\"" }.BuildSizes(Build);

        Assert.That(
            Where("flash > 1000").Rows.Select(row => row[1]),
            Is.EqualTo(new[] { Records.Hash(3), Records.Hash(2) })
        );
        Assert.That(() => Where("hash = :h"), Throws.InstanceOf<InputException>());
    }

    [Test]
    public void The_newest_build_of_the_parent_counts()
    {
        using var database = Database(Of(1, 1050, late: 60), Of(1, 1000), Of(2, 1100));

        Assert.That(
            Lines(new SizeQueries(database, Logger()).SectionChanges($"{Lock},FLASH"), 3),
            Is.EqualTo(new[] { "1050 1100 50 4.8" })
        );
    }

    [Test]
    public void Whole_totals_are_never_compared_with_those_of_the_SDK()
    {
        using var database = Database(
            Of(1, 800, sdk: true),
            Of(2, 1000),
            Of(2, 810, sdk: true, late: -5),
            Of(3, 820, sdk: true)
        );
        List<string> log = [];
        var queries = new SizeQueries(database, Logger(log));

        Assert.That(
            Lines(queries.SectionChanges($"{Lock},FLASH"), 3),
            Is.EqualTo(new[] { "800 810 10 1.3", "810 820 10 1.2" })
        );
        Assert.That(log.Single(), Does.Contain("1 left out").And.Contain("--sdk-totals"));
        Assert.That(queries.SectionChanges($"{Lock},text").Rows, Has.Count.EqualTo(3));
        Assert.That(queries.SectionSizes($"{Lock},FLASH").Rows, Has.Count.EqualTo(4));
        Assert.That(log, Has.Count.EqualTo(2));
    }

    [TestCaseSource(typeof(Records), nameof(AwkwardNames))]
    public void Any_name_can_be_asked_for(string name)
    {
        using var database = Database(Of(1, 1000, target: name), Of(1, 2000));

        Assert.That(
            Lines(new SizeQueries(database, Logger()).SectionSizes($"nrfconnect,nrf52840dk_nrf52840,{name},FLASH"), 3),
            Is.EqualTo(new[] { "1000" })
        );
    }

    [TestCase("nrfconnect,nrf52840dk_nrf52840,lokc,FLASH", null, $"Did you mean '{Lock}'?")]
    [TestCase($"{Lock},FLAHS", null, "Did you mean 'FLASH'?")]
    [TestCase(Lock, null, "takes PLATFORM,CONFIG,TARGET,SECTION")]
    [TestCase($"{Lock},FLASH", "colour = 1", "no such column: colour")]
    [TestCase($"{Lock},FLASH", "1; DELETE FROM size", "one SQL expression")]
    public void A_bad_query_is_explained(string section, string where, string expected)
    {
        using var database = Database(Of(1, 1000));

        Assert.That(
            () => new SizeQueries(database, Logger()) { Where = where }.SectionSizes(section),
            Throws.InstanceOf<InputException>().With.Message.Contain(expected)
        );
    }

    private static string[] Lines(SizeTable table, int firstColumn = 0) =>
        [.. table.Rows.Select(row => string.Join(' ', row[firstColumn..].Select(cell => SizeTable.Text(cell))))];
}
