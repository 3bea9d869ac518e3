using Microsoft.Extensions.Logging;

namespace Kiln.Sizes;

/// <summary>Finds for builds the one to compare with: the newest of the same thing whose commit is their parent.</summary>
internal static class BuildPairs
{
    /// <summary>The sizes that can be compared: <c>bs</c> of the build <c>b</c>, and <c>ps</c> of its parent.</summary>
    public const string Sizes = """
        pair CROSS JOIN build b ON b.id = pair.id
        CROSS JOIN size bs ON bs.build_id = pair.id AND (pair.alike OR bs.kind != 'region')
        CROSS JOIN size ps ON ps.build_id = pair.parent_id AND ps.name = bs.name
        """;

    public const string WayOut = "Record with --sdk-totals to continue a history of the SDK's.";

    private const string Parents = "SELECT p.id FROM build p WHERE p.thing_id = b.thing_id AND p.hash = b.parent";
    private const string Newest = "ORDER BY p.time DESC, p.id DESC LIMIT 1";

    /// <summary>SQL for whether a build has whole totals, and not the SDK's.</summary>
    public static string IsWhole(string build) =>
        $"EXISTS (SELECT 1 FROM size mark WHERE mark.build_id = {build}.id AND mark.name = '{SizeRecord.PaddingSection}')";

    /// <summary>
    /// Fills the temporary table <c>pair</c>. A parent with the same kind of totals is preferred, and <c>alike</c> says
    /// whether there was one. Returns for how many builds there was not.
    /// </summary>
    /// <param name="filter">A condition on the build <c>b</c>.</param>
    public static long Find(SizeDatabase database, string filter, params object?[] values)
    {
        database.Query(
            "DROP TABLE IF EXISTS temp.pair; CREATE TEMP TABLE pair (id INTEGER PRIMARY KEY, parent_id INTEGER, alike INTEGER)"
        );
        database.Query(
            $"""
            INSERT INTO pair
            SELECT b.id, ({Parents} AND {IsWhole("p")} = {IsWhole("b")} {Newest}), 1 FROM build b WHERE {filter}
            """,
            values
        );
        database.Query(
            $"""
            UPDATE pair SET alike = 0, parent_id = (SELECT ({Parents} {Newest}) FROM build b WHERE b.id = pair.id)
            WHERE parent_id IS NULL;
            DELETE FROM pair WHERE parent_id IS NULL
            """
        );
        return (long)database.Query("SELECT count(*) FROM pair WHERE NOT alike")[0][0]!;
    }

    public static void WarnOfUnlike(long count, ILogger logger)
    {
        if (count > 0)
        {
            logger.LogWarning(
                "Totals are not compared where a build and its parent count them differently: {Count:N0} left out. {WayOut}",
                count,
                WayOut
            );
        }
    }
}
