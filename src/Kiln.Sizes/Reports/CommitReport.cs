namespace Kiln.Sizes;

/// <summary>One region of one thing, in a commit and in its parent.</summary>
public sealed record SizeChange(Thing Thing, string Region, long Before, long After)
{
    public long Change => After - Before;

    public double Percent =>
        Before != 0 ? 100.0 * Change / Before
        : After == 0 ? 0
        : double.PositiveInfinity;
}

/// <summary>How a commit's sizes differ from its parent's.</summary>
/// <param name="NotCompared">The things whose two builds count their totals differently.</param>
public sealed record CommitReport(Commit Commit, IReadOnlyList<SizeChange> Changes, IReadOnlyList<Thing> NotCompared)
{
    /// <summary>A comment is found again by this line.</summary>
    public string Title => TitleWith(name => name);

    /// <summary>The builds of the commit that have a parent, also those that a later run has replaced.</summary>
    internal IReadOnlyList<long> Builds { get; init; } = [];

    public SizeTable ToTable() => ToTable(Changes);

    internal string TitleWith(Func<string, string> escape) =>
        (Commit.PullRequest > 0 ? $"PR #{Commit.PullRequest}: " : "")
        + $"Size comparison from {escape(Commit.Parent!)} to {escape(Commit.Hash!)}";

    internal SizeTable ToTable(IEnumerable<SizeChange> changes) =>
        new(
            Title,
            [
                "platform",
                "target",
                "config",
                "section",
                Short(Commit.Parent!),
                Short(Commit.Hash!),
                "change",
                "% change",
            ],
            [
                .. changes
                    .OrderBy(
                        row => string.Join('\0', row.Thing.Platform, row.Thing.Target, row.Thing.Config, row.Region),
                        StringComparer.Ordinal
                    )
                    .Select(row =>
                        new object?[]
                        {
                            row.Thing.Platform,
                            row.Thing.Target,
                            row.Thing.Config,
                            row.Region,
                            row.Before,
                            row.After,
                            row.Change,
                            row.Percent,
                        }
                    ),
            ]
        )
        {
            Name = $"{Commit.PullRequest},{Commit.Parent},{Commit.Hash}",
        };

    // Two columns of one name would be one key in JSON.
    private string Short(string hash) =>
        Commit.Hash.AsSpan().CommonPrefixLength(Commit.Parent) < 8 ? hash[..Math.Min(8, hash.Length)] : hash;
}
