using System.Collections.Concurrent;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>What the defaults are chosen by. A name that is null meets no condition.</summary>
internal sealed record BoardNames(
    string? Platform = null,
    string? Family = null,
    string? Chip = null,
    string? OpenOcdChip = null
);

/// <summary>
/// What a board's files state, to be laid over boards/defaults.yml. The defaults are chosen on each use and not on
/// reading, since a program may give a profile another platform, family or chip.
/// </summary>
/// <param name="stated">The board.yml of the base first.</param>
internal sealed class TraitSource(IReadOnlyList<YamlMap> stated)
{
    private static readonly Lazy<YamlMap[]> Defaults = new(() =>
        [.. BoardFolder.Defaults.AsList().Select(entry => entry.AsMap(["when", .. TraitReader.Keys]))]
    );

    private readonly ConcurrentDictionary<BoardNames, BoardTraits> _resolved = [];

    /// <summary>For a profile that no file describes.</summary>
    public static TraitSource None { get; } = new([]);

    public BoardTraits For(BoardNames names) =>
        _resolved.GetOrAdd(names, _ =>
            Defaults
                .Value.Where(entry => entry["when"] is not { } condition || Holds(condition, names))
                .Concat(stated)
                .Aggregate(new BoardTraits(), (traits, keys) => TraitReader.Apply(traits, keys, names.Chip ?? ""))
        );

    private static bool Holds(YamlValue condition, BoardNames names)
    {
        var when = condition.AsMap("platform", "family", "chip", "openocd_chip");
        return Matches(when["platform"], names.Platform)
            || Matches(when["family"], names.Family)
            || Matches(when["chip"], names.Chip?.ToLowerInvariant())
            || Matches(when["openocd_chip"], names.OpenOcdChip);
    }

    private static bool Matches(YamlValue? patterns, string? name) =>
        name is not null
        && (patterns?.AsList() ?? []).Any(pattern =>
            pattern.AsText() is [.. var start, '*']
                ? name.StartsWith(start, StringComparison.Ordinal)
                : name == pattern.AsText()
        );
}
