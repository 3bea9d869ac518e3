using Kiln.Core;

namespace Kiln.Boards;

/// <summary>Reads the keys that board.yml and boards/defaults.yml share.</summary>
internal static class TraitReader
{
    public static readonly string[] Keys = ["factory_data", "sdk", "size_totals", "probe"];

    /// <summary>Lays one file's values over those that apply so far.</summary>
    public static BoardTraits Apply(BoardTraits basis, YamlMap keys, string chip)
    {
        var sdk = keys["sdk"]?.AsMap("container", "layout");
        return new()
        {
            FactoryData = keys["factory_data"]?.AsChoice<FactoryDataFormat>() ?? basis.FactoryData,
            Container = sdk?["container"]?.AsWord("an image's name", "./:@") ?? basis.Container,
            Layout = sdk?["layout"]?.AsChoice<SdkLayout>() ?? basis.Layout,
            SizeTotals = keys["size_totals"] is { } totals ? ReadSizeTotals(totals) : basis.SizeTotals,
            Probe = keys["probe"] is { } probe ? ProbeReader.Apply(basis.Probe, probe, chip) : basis.Probe,
        };
    }

    /// <summary>A name that goes into a tool's arguments or script, where it must not pass for anything else.</summary>
    /// <param name="marks">What it may have besides letters, digits, hyphens and underscores.</param>
    public static string AsWord(this YamlValue value, string kind, string marks = "")
    {
        var word = value.AsText().Trim();
        if (word is "" or ['-', ..] || !word.All(c => char.IsAsciiLetterOrDigit(c) || $"-_{marks}".Contains(c)))
        {
            throw value.Error(
                $"'{word}' is not {kind}. Use only letters, digits and {string.Join(' ', $"-_{marks}".ToCharArray())}, with no hyphen first."
            );
        }

        return word;
    }

    private static List<(string, IReadOnlyList<string>)> ReadSizeTotals(YamlValue totals)
    {
        List<(string, IReadOnlyList<string>)> regions = [];
        HashSet<string> seen = [];
        foreach (var (region, value) in totals.AsMap().Entries)
        {
            var sections = value.AsList();
            if (sections.FirstOrDefault(section => !seen.Add(section.AsText())) is { } twice)
            {
                throw twice.Error($"the section '{twice.AsText()}' is listed twice. It can count in one region only.");
            }

            // The SDK writes its regions in capitals, but for the one of what it cannot place.
            var name = region.AsText();
            regions.Add(
                (
                    name.StartsWith('*') ? name : name.ToUpperInvariant(),
                    [.. sections.Select(section => section.AsText())]
                )
            );
        }

        return regions;
    }
}
