using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Sizes;

/// <summary>The totals of the Matter SDK's gh_sizes.py, which counts only the sections that it picks by name.</summary>
internal static class SdkTotals
{
    private const string Unknown = "*unknown*";

    private static readonly string[] AlwaysPicked = [".text", ".rodata", ".data", ".bss"];

    /// <param name="board">What its board.yml states wins over the platform's sections.</param>
    public static (List<NamedSize> Sections, List<NamedSize> Regions) Of(
        string platform,
        BoardProfile? board,
        ElfFile elf
    )
    {
        var regions = (board?.TraitSource ?? TraitSource.None)
            .For(new(platform))
            .SizeTotals.Append((Region: Unknown, Sections: AlwaysPicked))
            .SelectMany(entry => entry.Sections.Select(section => (Section: section, entry.Region)))
            .DistinctBy(entry => entry.Section)
            .ToDictionary();
        var sections = elf
            .Sections.Where(section => regions.ContainsKey(section.Name))
            .Select(section => new NamedSize(section.Name, (long)Math.Min(section.Size, 1UL << 40)))
            .OrderBy(section => section.Name, StringComparer.Ordinal)
            .ToList();
        var totals = SizeRecord.Summed(sections.Select(section => section with { Name = regions[section.Name] }));
        return (sections, totals.FindAll(total => total is not { Name: Unknown, Size: 0 }));
    }
}
