using System.Globalization;
using System.Text;

namespace Kiln.Sizes;

/// <summary>A report as Markdown, with the markers of the SDK's comments, so that either tool can update the other's.</summary>
public static class ReportComment
{
    /// <summary>The most characters that GitHub takes in a comment.</summary>
    internal const int MaxLength = 65_536;

    private const string FormatMarker = "<!--ghr-comment-format:1-->";
    private const string Full = "full";
    private const string Unlike = "not-compared";

    /// <param name="threshold">Increases above this percentage are shown unfolded; 0 for none.</param>
    public static string ToMarkdown(this CommitReport report, double threshold) =>
        Write(report, threshold, isBrief: false);

    /// <summary>The text for GitHub. If it is too long, it loses its repeats, and then its smallest changes.</summary>
    internal static (string Text, bool IsWhole) Fit(CommitReport report, double threshold)
    {
        var text = report.ToMarkdown(threshold);
        text = text.Length <= MaxLength ? text : Write(report, threshold, isBrief: true);
        var isWhole = text.Length <= MaxLength;
        var ranked = report.Changes.OrderByDescending(row => Math.Abs(row.Percent)).ToList();
        for (
            var count = Math.Max(ranked.Count, report.NotCompared.Count) * 3 / 4;
            text.Length > MaxLength;
            count = count * 3 / 4
        )
        {
            var part = report with
            {
                Changes = [.. ranked.Take(count)],
                NotCompared = [.. report.NotCompared.Take(count)],
            };
            text =
                Write(part, threshold, isBrief: true)
                + $"\nThe {ranked.Count - part.Changes.Count:N0} smallest changes do not fit into a comment.\n";
        }

        return (text, isWhole);
    }

    internal static bool IsCommentOn(CommitReport report, string body) =>
        Lines(body) is [var title, FormatMarker, ..] && title == report.TitleWith(Markdown.Escape);

    /// <summary>Adds what only the comment still knows, since the artifacts behind it have been deleted.</summary>
    internal static CommitReport Merge(CommitReport report, string body)
    {
        var lines = Lines(body);
        IEnumerable<string[]> Rows(string name) =>
            Markdown.ReadTable(
                lines.SkipWhile(line => line != Marker(name)).Skip(1).SkipWhile(line => line.Length == 0)
            );
        var known = report.Changes.Select(row => row.Thing).Concat(report.NotCompared).ToHashSet();
        // A name in the comment has had its control characters spelled out.
        known.UnionWith([
            .. known.Select(thing => new Thing(AsRead(thing.Platform), AsRead(thing.Config), AsRead(thing.Target))),
        ]);
        return report with
        {
            Changes =
            [
                .. report.Changes,
                .. Rows(Full).Select(ReadChange).OfType<SizeChange>().Where(row => !known.Contains(row.Thing)),
            ],
            NotCompared =
            [
                .. report.NotCompared,
                .. Rows(Unlike)
                    .Where(cells => cells.Length == 3)
                    .Select(cells => new Thing(cells[0], cells[2], cells[1]))
                    .Except(known),
            ],
        };
    }

    private static string AsRead(string name) => Markdown.Unescape(Markdown.Escape(name));

    private static SizeChange? ReadChange(string[] cells) =>
        cells is [var platform, var target, var config, var region, var before, var after, _, _]
        && long.TryParse(before, NumberStyles.None, CultureInfo.InvariantCulture, out var old)
        && long.TryParse(after, NumberStyles.None, CultureInfo.InvariantCulture, out var now)
            ? new(new(platform, config, target), region, old, now)
            : null;

    private static string[] Lines(string body) => body.Split('\n', StringSplitOptions.TrimEntries);

    private static string Marker(string name) => $"<!--ghr-report:{name}-->";

    private static string Write(CommitReport report, double threshold, bool isBrief)
    {
        var text = new StringBuilder($"{report.TitleWith(Markdown.Escape)}\n{FormatMarker}\n\n");
        void Open(string heading, string name, SizeTable table) =>
            text.Append(
                table.Rows is [] ? "" : $"{heading}\n\n{Marker(name)}\n\n{Markdown.Table(table, blanksRepeats: true)}\n"
            );
        void Folded(string heading, string name, List<SizeChange> rows) =>
            text.Append(
                rows is [] && name != Full
                    ? ""
                    : $"<details>\n<summary>{heading} ({Summary(rows)})</summary>\n{Marker(name)}\n\n"
                        + $"{Markdown.Table(report.ToTable(rows), blanksRepeats: true)}\n</details>\n"
            );

        Open(
            $"**Increases above {threshold}%:**",
            "threshold",
            report.ToTable(report.Changes.Where(row => threshold > 0 && row.Percent > threshold))
        );
        Open(
            $"**Not compared,** since one commit has whole totals and the other the SDK's. {BuildPairs.WayOut}",
            Unlike,
            new(
                "",
                ["platform", "target", "config"],
                [
                    .. report
                        .NotCompared.OrderBy(thing => $"{thing}", StringComparer.Ordinal)
                        .Select(thing => new object?[] { thing.Platform, thing.Target, thing.Config }),
                ]
            )
        );
        Folded("Increases", "increases", [.. report.Changes.Where(row => !isBrief && row.Change > 0)]);
        Folded("Decreases", "decreases", [.. report.Changes.Where(row => !isBrief && row.Change < 0)]);
        Folded("Full report", Full, [.. report.Changes]);
        return text.ToString();
    }

    private static string Summary(List<SizeChange> rows)
    {
        var count = rows.DistinctBy(row => row.Thing).Count();
        var platforms = rows.Select(row => Markdown.Escape(row.Thing.Platform))
            .Distinct()
            .Order(StringComparer.Ordinal);
        return $"{count} build{(count == 1 ? "" : "s")}{(count == 0 ? "" : " for ")}{string.Join(", ", platforms)}";
    }
}
