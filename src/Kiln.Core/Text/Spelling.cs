using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Suggests the known name that is nearest to a mistyped one.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Spelling
{
    /// <summary>The candidate that <paramref name="typed"/> most likely meant, or null if none is close.</summary>
    public static string? Nearest(string typed, IEnumerable<string> candidates)
    {
        var tolerance = Math.Max(2, typed.Length / 3);
        return candidates
            .Where(candidate => Math.Abs(candidate.Length - typed.Length) <= tolerance)
            .Select(candidate => (Name: candidate, Edits: EditDistance(typed, candidate)))
            .Where(match => match.Edits <= tolerance)
            .OrderBy(match => match.Edits)
            .Select(match => match.Name)
            .FirstOrDefault();
    }

    /// <summary>A sentence, with a leading space, that proposes the nearest candidate; empty if there is none.</summary>
    public static string Suggestion(string typed, IEnumerable<string> candidates) =>
        Nearest(typed, candidates) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    // Two neighbours typed in the wrong order count as one edit.
    private static int EditDistance(string from, string to)
    {
        (from, to) = (from.ToUpperInvariant(), to.ToUpperInvariant());
        int[] beforeLast = [],
            last = [.. Enumerable.Range(0, to.Length + 1)];
        for (var i = 0; i < from.Length; i++)
        {
            var row = new int[to.Length + 1];
            row[0] = i + 1;
            for (var j = 0; j < to.Length; j++)
            {
                var swapped = i > 0 && j > 0 && from[i] == to[j - 1] && from[i - 1] == to[j];
                var replace = swapped ? beforeLast[j - 1] + 1 : last[j] + (from[i] == to[j] ? 0 : 1);
                row[j + 1] = Math.Min(replace, Math.Min(row[j], last[j + 1]) + 1);
            }

            (beforeLast, last) = (last, row);
        }

        return last[^1];
    }
}
