using System.Globalization;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A number of bytes, or a percentage of something.</summary>
public sealed record SizeLimit(double Value, bool IsPercent)
{
    public long BytesOf(long whole) => (long)(IsPercent ? whole * (decimal)Value / 100 : (decimal)Value);

    public override string ToString() => IsPercent ? $"{Value}%" : $"{Value:N0} bytes";
}

/// <summary>One entry under <c>budgets</c> in kiln.yml. A limit that it does not set is null.</summary>
public sealed record SizeBudget
{
    /// <summary>The boards that it is for; empty for all, like <see cref="Types"/>.</summary>
    public IReadOnlyList<string> Boards { get; init; } = [];

    public IReadOnlyList<string> Types { get; init; } = [];

    public long? Flash { get; init; }

    public long? Ram { get; init; }

    /// <summary>For the signed image. A percentage is of the largest one that can be installed.</summary>
    public SizeLimit? Slot { get; init; }

    /// <summary>A percentage is of the baseline's size, as for <see cref="RamGrowth"/>.</summary>
    public SizeLimit? FlashGrowth { get; init; }

    public SizeLimit? RamGrowth { get; init; }

    /// <summary>A release, an ELF file or a size record, with <c>{board}</c> and <c>{type}</c> for the build's own.</summary>
    public string? Baseline { get; init; }

    /// <summary>
    /// Merges the entries that apply to a build, of which a later one overrides an earlier one. A board that the catalog
    /// lacks is an error, since its budget would never apply.
    /// </summary>
    public static SizeBudget For(IEnumerable<SizeBudget> entries, string board, string type, BoardCatalog catalog) =>
        entries
            .Where(entry =>
                entry.Boards is [] || entry.Boards.Select(name => catalog.Get(name).Name).ToList().Contains(board)
            )
            .Where(entry => entry.Types is [] || entry.Types.Contains(type))
            .Aggregate(new SizeBudget(), (earlier, later) => new()
            {
                Flash = later.Flash ?? earlier.Flash,
                Ram = later.Ram ?? earlier.Ram,
                Slot = later.Slot ?? earlier.Slot,
                FlashGrowth = later.FlashGrowth ?? earlier.FlashGrowth,
                RamGrowth = later.RamGrowth ?? earlier.RamGrowth,
                Baseline = later.Baseline ?? earlier.Baseline,
            });

    /// <param name="toPath">Resolves a path against the recipe's folder.</param>
    internal static SizeBudget Read(YamlValue value, IReadOnlyList<Variant> types, Func<string, string> toPath)
    {
        var entry = value.AsMap("boards", "types", "flash", "ram", "slot", "flash_growth", "ram_growth", "baseline");
        string[] Names(string key) =>
            [.. RecipeReader.Texts(entry[key]).SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries))];
        string Known(string type) =>
            types.FirstOrDefault(known => known.Name.Equals(type, StringComparison.OrdinalIgnoreCase))?.Name
            ?? throw entry["types"]!.Error(
                $"there is no build type '{type}'.{Spelling.Suggestion(type, types.Select(known => known.Name))}"
            );
        return new()
        {
            Boards = Names("boards"),
            Types = [.. Names("types").Select(Known)],
            Flash = entry["flash"]?.AsSize(),
            Ram = entry["ram"]?.AsSize(),
            Slot =
                entry["slot"] is { } slot && Limit(slot, 100) is { } limit
                    // No image is that small, so the percent sign was forgotten.
                    ? limit is { IsPercent: false, Value: <= 100 }
                        ? throw slot.Error($"'slot' would be {limit}. Write {limit.Value}% for a share of the slot.")
                        : limit
                    : null,
            FlashGrowth = Limit(entry["flash_growth"], 10_000),
            RamGrowth = Limit(entry["ram_growth"], 10_000),
            Baseline = entry["baseline"] is { } baseline ? toPath(baseline.AsText()) : null,
        };
    }

    private static SizeLimit? Limit(YamlValue? value, double maxPercent) =>
        value?.AsText().Trim() switch
        {
            null => null,
            [.. var number, '%'] => double.TryParse(
                number.Trim(),
                NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out var percent
            )
            && percent >= 0
            && percent <= maxPercent
                ? new(percent, IsPercent: true)
                : throw value.Error($"'{value.AsText()}' is not a percentage from 0% to {maxPercent}%, such as 2.5%."),
            _ => new(value.AsSize(), IsPercent: false),
        };
}
