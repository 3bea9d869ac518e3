using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

public class ReportTests
{
    private static readonly SizeTable Table = new(
        "T",
        ["target", "change", "% change"],
        [
            ["=1+1", -3L, -0.25],
            ["a|b\t<b>", 8L, double.PositiveInfinity],
        ]
    );

    [TestCase("simple", "T\n\ntarget   change  % change\n=1+1         -3      -0.3\na|b\t<b>       8       inf\n")]
    [TestCase("csv", "target,change,% change\r\n'=1+1,-3,-0.25\r\n\"a|b\t<b>\",8,inf\r\n")]
    [TestCase("tsv", "target\tchange\t% change\r\n'=1+1\t-3\t-0.25\r\n\"a|b\t<b>\"\t8\tinf\r\n")]
    [TestCase(
        "pipe",
        "### T\n\n| target | change | % change |\n| :-- | --: | --: |\n| =1+1 | -3 | -0.3 |\n| a&#124;b\t&#60;b&#62; | 8 | inf |\n"
    )]
    [TestCase("json_values", "{\"frames\":{\"query1\":[[\"=1+1\",-3,-0.25],[\"a|b\\t<b>\",8,null]]}}\n")]
    public void A_name_stays_text_in_each_format(string format, string expected) =>
        Assert.That(TableFormats.Parse(format).Write([Table]), Is.EqualTo(expected));

    [TestCase("json_records", """[{"a":"x","b":1}]""")]
    [TestCase("json_split", """{"columns":["a","b"],"index":[0],"data":[["x",1]]}""")]
    [TestCase("json_index", """{"0":{"a":"x","b":1}}""")]
    [TestCase("json_columns", """{"a":{"0":"x"},"b":{"0":1}}""")]
    public void JSON_has_the_shapes_of_the_SDK(string format, string frame) =>
        Assert.That(
            TableFormats
                .Parse(format)
                .Write([
                    new(
                        "T",
                        ["a", "b"],
                        [
                            ["x", 1L],
                        ]
                    ),
                ]),
            Is.EqualTo($"{{\"frames\":{{\"query1\":{frame}}}}}\n")
        );

    [Test]
    public void A_report_has_the_large_increases_then_the_increases_the_decreases_and_everything()
    {
        var report = Read(
                Of(1, 1000),
                Of(1, 9000, target: "light"),
                Of(2, 1100, 490, pr: 7),
                Of(2, 9001, target: "light", pr: 7)
            )
            .Single();
        const string Head =
            "| platform | target | config | section | 0001cccc | 0002cccc | change | % change |\n| :-- | :-- | :-- | :-- | --: | --: | --: | --: |";

        Assert.That(
            report.ToMarkdown(0.2),
            Is.EqualTo(
                $"""
                PR #7: Size comparison from {Hash(1)} to {Hash(2)}
                <!--ghr-comment-format:1-->

                **Increases above 0.2%:**

                <!--ghr-report:threshold-->

                {Head}
                | nrfconnect | lock | nrf52840dk_nrf52840 | FLASH | 1000 | 1100 | 100 | 10.0 |

                <details>
                <summary>Increases (2 builds for nrfconnect)</summary>
                <!--ghr-report:increases-->

                {Head}
                | nrfconnect | light | nrf52840dk_nrf52840 | FLASH | 9000 | 9001 | 1 | 0.0 |
                |  | lock | nrf52840dk_nrf52840 | FLASH | 1000 | 1100 | 100 | 10.0 |

                </details>
                <details>
                <summary>Decreases (1 build for nrfconnect)</summary>
                <!--ghr-report:decreases-->

                {Head}
                | nrfconnect | lock | nrf52840dk_nrf52840 | RAM | 500 | 490 | -10 | -2.0 |

                </details>
                <details>
                <summary>Full report (2 builds for nrfconnect)</summary>
                <!--ghr-report:full-->

                {Head}
                | nrfconnect | light | nrf52840dk_nrf52840 | FLASH | 9000 | 9001 | 1 | 0.0 |
                |  |  |  | RAM | 500 | 500 | 0 | 0.0 |
                |  | lock | nrf52840dk_nrf52840 | FLASH | 1000 | 1100 | 100 | 10.0 |
                |  |  |  | RAM | 500 | 490 | -10 | -2.0 |

                </details>

                """
            )
        );
    }

    [Test]
    public void Commits_whose_names_start_alike_get_columns_that_differ() =>
        Assert.That(
            new CommitReport(new() { Hash = "release-1.1", Parent = "release-1.0" }, [], []).ToTable().Columns,
            Is.Unique
        );

    [Test]
    public void JSON_spells_out_a_character_that_would_reorder_the_terminal() =>
        Assert.That(
            TableFormat.JsonValues.Write([
                new(
                    "title",
                    ["name"],
                    [
                        ["a\u202Eb"],
                    ]
                ),
            ]),
            Does.Contain(@"a\u202eb")
        );

    [Test]
    public void Commits_come_newest_first_each_with_its_newest_build()
    {
        var reports = Read(Of(1, 1000), Of(2, 1200, late: 9), Of(2, 1100), Of(3, 1300));

        Assert.That(
            reports.Select(report => (report.Changes[0].Before, report.Changes[0].After)),
            Is.EqualTo(new[] { (1200L, 1300L), (1000L, 1200L) })
        );
    }

    [Test]
    public void A_report_names_the_builds_that_it_cannot_compare()
    {
        var report = Read(Of(1, 800, sdk: true), Of(2, 1000)).Single();

        Assert.That(report.Changes, Is.Empty);
        Assert.That(
            report.ToMarkdown(0),
            Does.Contain("**Not compared,**").And.Contain("| nrfconnect | lock | nrf52840dk_nrf52840 |")
        );
    }

    [Test]
    public void Awkward_names_come_back_from_a_comment_as_they_went_in()
    {
        var report = Read([
                .. AwkwardNames.SelectMany(name => new[] { Of(1, 1000, target: name), Of(2, 1100, target: name) }),
            ])
            .Single();
        var text = report.ToMarkdown(1);

        Assert.That(
            ReportComment.Merge(report with { Changes = [] }, text.ReplaceLineEndings("\r\n")).Changes,
            Is.EquivalentTo(report.Changes)
        );
        Assert.That(ReportComment.Merge(report, text).ToMarkdown(1), Is.EqualTo(text));
        Assert.That(
            text,
            Does.Not.Contain("<b>").And.Not.Contain("a|b").And.Not.Contain("@all").And.Not.Contain("<img")
        );
    }

    [Test]
    public void A_comment_that_is_too_long_keeps_the_largest_changes()
    {
        var report = Read([
                .. Enumerable
                    .Range(0, 2000)
                    .SelectMany(app =>
                        new[] { Of(1, 1000, target: $"app{app}"), Of(2, 1000 + app, target: $"app{app}") }
                    ),
            ])
            .Single();

        var (text, isWhole) = ReportComment.Fit(report, 0.2);

        Assert.That((text.Length <= ReportComment.MaxLength, isWhole), Is.EqualTo((true, false)));
        Assert.That(text, Does.Contain("| app1999 |").And.Not.Contain("| app1 |").And.Contain("do not fit"));
    }

    private static IReadOnlyList<CommitReport> Read(params SizeRecord[] records)
    {
        using var database = Database(records);
        return CommitReports.Read(database, new(), Logger());
    }
}
