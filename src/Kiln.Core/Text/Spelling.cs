namespace Kiln.Core;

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

    private static int EditDistance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var column = 1; column <= to.Length; column++)
            {
                var cost = char.ToUpperInvariant(letter) == char.ToUpperInvariant(to[column - 1]) ? 0 : 1;
                (diagonal, row[column]) = (
                    row[column],
                    Math.Min(diagonal + cost, Math.Min(row[column], row[column - 1]) + 1)
                );
            }
        }

        return row[^1];
    }
}
