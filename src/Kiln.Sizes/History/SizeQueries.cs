using System.Globalization;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>The queries of the Matter SDK's gh_db_query.py, with its titles and columns.</summary>
public sealed class SizeQueries(SizeDatabase database, ILogger logger)
{
    private const string Change = """
        ps.size AS parent_size, bs.size AS commit_size, bs.size - ps.size AS change,
        CASE WHEN ps.size != 0 THEN 100.0 * (bs.size - ps.size) / ps.size WHEN bs.size = 0 THEN 0.0 ELSE 9e999 END AS "% change"
        """;

    private const string AboveThreshold = "(?1 = 0 OR (bs.size > ps.size AND \"% change\" > ?1))";

    // For a filter to use, whether or not they are shown.
    private const string Build = "b.time, b.hash, b.parent, b.pr, b.event, b.ref, b.artifact";

    /// <summary>Lists only the changes above this percentage; 0 for all.</summary>
    public double Increases { get; init; }

    /// <summary>A condition in SQL.</summary>
    public string? Where { get; init; }

    /// <summary>Columns in SQL.</summary>
    public string? Order { get; init; }

    public int? Limit { get; init; }

    public SizeTable Platforms() => Run("Platforms", ["platform"], "SELECT * FROM thing", "platform");

    public SizeTable PlatformTargets(string platform) =>
        Run(
            "Platform Targets",
            ["platform", "config", "target"],
            "SELECT * FROM thing WHERE platform = ?1",
            "config, target",
            Known(platform)
        );

    public SizeTable PlatformSections(string platform) =>
        Run(
            "Platform Sections",
            ["platform", "section"],
            $"""
            SELECT platform, config, target, name AS section, name, kind, {Build}
            FROM thing t CROSS JOIN build b ON b.thing_id = t.id CROSS JOIN size ON build_id = b.id WHERE platform = ?1
            """,
            "section",
            Known(platform)
        );

    /// <param name="build">PLATFORM,CONFIG,TARGET</param>
    public SizeTable BuildSizes(string build)
    {
        var (id, title) = FindThing(build, "PLATFORM,CONFIG,TARGET");
        WarnOfMixedTotals(id, build);
        var names = Names(id);
        var columns = names.Select((_, index) => $"s{index}z").ToList();
        string Size(int index, string alias) =>
            $", (SELECT size FROM size WHERE build_id = b.id AND name = ?{index + 2}) AS {alias}";
        // A size's own name may clash with another column's, so it is a column only where a filter mentions it.
        var sizes = columns
            .Select((column, index) => Size(index, column))
            .Concat(
                from name in names.Index()
                let quoted = name.Item.Replace("\"", "\"\"")
                where $"{Where} {Order}".Contains(quoted, StringComparison.OrdinalIgnoreCase)
                select Size(name.Index, $"\"{quoted}\"")
            );
        var table = Run(
            $"Sizes for {title}",
            ["time", "hash", "pr", .. columns],
            $"SELECT {Build}{string.Concat(sizes)} FROM build b WHERE thing_id = ?1",
            "time",
            [id, .. names]
        );
        return table with { Name = $"qbs-{build}", Columns = ["time", "hash", "pr", .. names] };
    }

    /// <param name="section">PLATFORM,CONFIG,TARGET,SECTION</param>
    public SizeTable SectionSizes(string section)
    {
        var (id, title, name, isRegion) = FindSection(section);
        if (isRegion)
        {
            WarnOfMixedTotals(id, section);
        }

        return Run(
            $"Sizes for {title} {name}",
            ["time", "hash", "pr", "size"],
            $"SELECT {Build}, size FROM build b CROSS JOIN size ON build_id = b.id WHERE thing_id = ?1 AND name = ?2",
            "time",
            id,
            name
        );
    }

    /// <inheritdoc cref="SectionSizes"/>
    public SizeTable SectionChanges(string section)
    {
        var (id, title, name, isRegion) = FindSection(section);
        var unlike = BuildPairs.Find(database, "b.thing_id = ?1", id);
        BuildPairs.WarnOfUnlike(isRegion ? unlike : 0, logger);
        return Run(
            $"Changes for {title} {name}",
            ["time", "hash", "pr", "parent_size", "commit_size", "change", "% change"],
            $"SELECT {Build}, {Change} FROM {BuildPairs.Sizes} WHERE bs.name = ?2 AND {AboveThreshold}",
            "time",
            Increases,
            name
        );
    }

    public SizeTable AllChanges()
    {
        BuildPairs.WarnOfUnlike(BuildPairs.Find(database, "1"), logger);
        return Run(
            "Size Changes",
            [
                "time",
                "hash",
                "platform",
                "config",
                "target",
                "name",
                "parent_size",
                "commit_size",
                "change",
                "% change",
            ],
            $"""
            SELECT {Build}, platform, config, target, bs.name, bs.kind, {Change}
            FROM {BuildPairs.Sizes} CROSS JOIN thing t ON t.id = b.thing_id WHERE {AboveThreshold}
            """,
            "time, platform, config, target, name",
            Increases
        );
    }

    private static object? IsoTime(object? time) =>
        time is long seconds and >= 0 and <= Commit.MaxTime
            ? DateTimeOffset.FromUnixTimeSeconds(seconds).ToString("s", CultureInfo.InvariantCulture)
            : time;

    private SizeTable Run(string title, string[] columns, string rows, string order, params object?[] values)
    {
        if ((Where + Order).AsSpan().ContainsAny(";?") || (Where + Order).Contains("--", StringComparison.Ordinal))
        {
            throw new InputException("--where and --order each take one SQL expression, without ';', '?' or '--'.");
        }

        var found = database.QueryReadOnly(
            $"""
            SELECT DISTINCT {string.Join(", ", columns.Select(column => $"\"{column}\""))} FROM ({rows})
            WHERE {(string.IsNullOrWhiteSpace(Where) ? "1" : Where)} ORDER BY {(
                string.IsNullOrWhiteSpace(Order) ? order : Order
            )}
            LIMIT {(Limit > 0 ? Limit : -1)}
            """,
            values
        );
        if (columns[0] == "time")
        {
            found.ForEach(row => row[0] = IsoTime(row[0]));
        }

        return new(title, columns, found);
    }

    private string Known(string platform) =>
        Choose(
            "platform",
            platform,
            database.Query("SELECT DISTINCT platform FROM thing").ConvertAll(row => $"{row[0]}")
        );

    // Matching the whole text lets a name have a comma in it.
    private (object? Id, string Title) FindThing(string build, string form)
    {
        if (build.Count(',') < 2)
        {
            throw new InputException($"This query takes {form}, separated by commas.");
        }

        var things = database.Query("SELECT id, platform, config, target FROM thing");
        var names = things.ConvertAll(row => string.Join(',', row[1..]));
        var thing = things[names.IndexOf(Choose("build", build, names))];
        return (thing[0], string.Join(' ', thing[1..]));
    }

    private (object? Id, string Title, string Name, bool IsRegion) FindSection(string section)
    {
        var cut = section.LastIndexOf(',');
        var (id, title) = FindThing(section[..Math.Max(0, cut)], "PLATFORM,CONFIG,TARGET,SECTION");
        string? KindOf(string name) =>
            database
                .Query(
                    "SELECT kind FROM build b CROSS JOIN size ON build_id = b.id WHERE thing_id = ?1 AND name = ?2 LIMIT 1",
                    id,
                    name
                )
                .FirstOrDefault()
                ?[0] as string;
        var name = section[(cut + 1)..];
        name = KindOf(name) is null ? Choose("section", name, Names(id)) : name;
        return (id, title, name, KindOf(name) == "region");
    }

    private List<string> Names(object? thing) =>
        database
            .Query(
                "SELECT DISTINCT name FROM build b CROSS JOIN size ON build_id = b.id WHERE thing_id = ?1 ORDER BY name",
                thing
            )
            .ConvertAll(row => $"{row[0]}");

    private string Choose(string what, string name, List<string> known) =>
        known.Contains(name) ? name
        : known.FindAll(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) is [var only] ? only
        : throw new InputException($"{database.Name} has no {what} '{name}'.{Spelling.Suggestion(name, known)}");

    private void WarnOfMixedTotals(object? thing, string name)
    {
        if (
            database.Query($"SELECT DISTINCT {BuildPairs.IsWhole("b")} FROM build b WHERE thing_id = ?1", thing).Count
            > 1
        )
        {
            logger.LogWarning(
                "{Name} has builds with whole totals and builds with the SDK's, which leave sections out. {WayOut}",
                name,
                BuildPairs.WayOut
            );
        }
    }
}
