using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>Reads reports from the database.</summary>
public static class CommitReports
{
    /// <summary>Compares each commit with its parent, the newest first. Of several builds of a thing, the newest counts.</summary>
    public static IReadOnlyList<CommitReport> Read(SizeDatabase database, ReportScope scope, ILogger logger)
    {
        BuildPairs.Find(database, "1");
        var commits = database
            .Query(
                """
                SELECT event, pr, hash, parent, group_concat(b.id), min(commented) FROM pair CROSS JOIN build b ON b.id = pair.id
                GROUP BY event, pr, hash, parent ORDER BY max(time) DESC, pr, hash
                """
            )
            .Where(row => !scope.OnlyUncommented || row[5] is 0L or null)
            .Select(row =>
                (
                    Commit: new Commit
                    {
                        Event = row[0] as string,
                        PullRequest = (int)(row[1] as long? ?? 0),
                        Hash = $"{row[2]}",
                        Parent = $"{row[3]}",
                    },
                    Builds: $"[{row[4]}]"
                )
            )
            .Where(found => scope.Covers(found.Commit))
            .Take(scope.Limit ?? int.MaxValue);
        List<CommitReport> reports = [.. commits.Select(found => Compare(database, found.Commit, found.Builds))];
        BuildPairs.WarnOfUnlike(reports.Sum(report => report.NotCompared.Count), logger);
        return reports;
    }

    private static CommitReport Compare(SizeDatabase database, Commit commit, string builds)
    {
        var all = database
            .Query(
                """
                SELECT platform, config, target, b.id, parent_id, alike FROM json_each(?1) wanted
                CROSS JOIN pair ON pair.id = wanted.value CROSS JOIN build b ON b.id = pair.id CROSS JOIN thing t ON t.id = thing_id
                ORDER BY alike DESC, time DESC, b.id DESC
                """,
                builds
            )
            .ConvertAll(row =>
                (
                    Thing: new Thing($"{row[0]}", $"{row[1]}", $"{row[2]}"),
                    Id: (long)row[3]!,
                    Parent: row[4],
                    IsAlike: row[5] is 1L
                )
            );
        var newest = all.DistinctBy(build => build.Thing).ToLookup(build => build.IsAlike);
        var changes = newest[true]
            .SelectMany(build =>
                database
                    .Query(
                        """
                        SELECT bs.name, CAST(ps.size AS INTEGER), CAST(bs.size AS INTEGER) FROM size bs
                        CROSS JOIN size ps ON ps.build_id = ?2 AND ps.name = bs.name WHERE bs.build_id = ?1 AND bs.kind = 'region'
                        """,
                        build.Id,
                        build.Parent
                    )
                    .Select(row => new SizeChange(build.Thing, $"{row[0]}", (long)row[1]!, (long)row[2]!))
            );
        return new(commit, [.. changes], [.. newest[false].Select(build => build.Thing)])
        {
            Builds = all.ConvertAll(build => build.Id),
        };
    }
}
