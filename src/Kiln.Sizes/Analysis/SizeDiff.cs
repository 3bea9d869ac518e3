using System.Text.RegularExpressions;

namespace Kiln.Sizes;

/// <summary>What differs between two programs.</summary>
public static partial class SizeDiff
{
    /// <summary>The changes, largest first. They add up to the change of the totals.</summary>
    /// <param name="top">How many rows to list before one that sums the rest; 0 for all.</param>
    public static IReadOnlyList<SizeRow> Rows(SizeAnalysis before, SizeAnalysis after, Grouping by, int top = 0)
    {
        var useLinkMaps = by == Grouping.Library && before.HasLinkMap && after.HasLinkMap;
        IEnumerable<SizeRow> Of(SizeAnalysis side, SizeAnalysis other) =>
            side.Rows(by, 0, by >= Grouping.File && !useLinkMaps ? Root(side, other) : null, useLinkMaps)
                .Select(row => by == Grouping.Symbol ? row with { Name = Serial().Replace(row.Name, "") } : row);

        var changes = SizeAnalysis
            .Merged(
                Of(after, before)
                    .Concat(Of(before, after).Select(row => row with { Usage = default(Usage) - row.Usage }))
            )
            .Where(row => row.Usage != default)
            .OrderByDescending(row => row.Usage.Weight)
            .ThenBy(row => row.Name, StringComparer.Ordinal);
        return SizeRow.Top([.. changes], top);
    }

    // One new file can move a program's root up, which must not rename all the others.
    private static string Root(SizeAnalysis side, SizeAnalysis other)
    {
        var theirs = other
            .Sources.OfType<string>()
            .Distinct()
            .Select(path => SourcePaths.Relative(path, other.SourceRoot))
            .ToHashSet();
        var ours = side.Sources.OfType<string>().Distinct().ToList();
        var root = side.SourceRoot;
        return Enumerable
            .Range(0, root.Length + 1)
            .Where(length => length == 0 || root[length - 1] == '/')
            .OrderDescending()
            .Select(length => root[..length])
            .MaxBy(folder => ours.Count(path => theirs.Contains(SourcePaths.Relative(path, folder))))!;
    }

    // Compilers number local statics and clones, as in buffer.3 or parse.isra.0, and renumber them at any edit.
    [GeneratedRegex(@"\.\d+(?=$|\.|\])")]
    private static partial Regex Serial();
}
