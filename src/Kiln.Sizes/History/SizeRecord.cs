using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>What is built. Builds of one thing can be compared.</summary>
public sealed record Thing(string Platform, string Config, string Target)
{
    public override string ToString() => $"{Platform},{Config},{Target}";
}

/// <summary>The bytes of a section or a region.</summary>
public sealed record NamedSize(string Name, long Size);

/// <summary>The sizes of one build: the contents of a -sizes.json file of the Matter SDK.</summary>
/// <param name="Input">The ELF file, as it was named.</param>
public sealed record SizeRecord(
    Thing Thing,
    Commit Commit,
    string Input,
    IReadOnlyList<NamedSize> Sections,
    IReadOnlyList<NamedSize> Regions
)
{
    public const string FileSuffix = "-sizes.json";

    /// <summary>
    /// The section that only a record with whole totals has. A row marks them, and not a key or a column, so that the
    /// mark also survives the SDK's loader.
    /// </summary>
    public const string PaddingSection = "*padding*";

    public bool HasSdkTotals => Sections.All(section => section.Name != PaddingSection);

    /// <summary>The SDK's name for the file, with an underscore for what a file's name cannot have.</summary>
    public string FileName =>
        string.Concat(
            $"{Thing.Platform}-{Thing.Config}-{Thing.Target}{FileSuffix}".Select(c =>
                char.IsControl(c) || "/\\:*?\"<>|".Contains(c) ? '_' : c
            )
        );

    /// <param name="sdkTotals">Whether to count only the sections that the SDK's scripts count for the platform.</param>
    public static SizeRecord Of(Thing thing, Commit commit, SizeAnalysis program, bool sdkTotals = false) =>
        Of(thing, commit, program, sdkTotals, board: null);

    /// <param name="board">The board that the program is for, whose profile may list the SDK's sections.</param>
    internal static SizeRecord Of(Thing thing, Commit commit, SizeAnalysis program, bool sdkTotals, BoardProfile? board)
    {
        if (new[] { thing.Platform, thing.Config, thing.Target }.Any(name => !SizeRecordJson.IsName(name)))
        {
            throw new InputException(
                $"The platform, the config and the target each need a name of 1 to {SizeRecordJson.MaxName} characters."
            );
        }

        if (sdkTotals)
        {
            var (sections, regions) = SdkTotals.Of(thing.Platform, board, program.Elf);
            return new(thing, commit, program.Elf.Name, sections, regions);
        }

        var sizes = program
            .Stretches.Select(stretch => new NamedSize(
                stretch.Section?.Name is { Length: > 0 } name ? name : PaddingSection,
                stretch.Size
            ))
            .Append(new(PaddingSection, 0));
        return new(
            thing,
            commit,
            program.Elf.Name,
            Summed(sizes),
            [new(SizeAnalysis.Flash, program.Total.Flash), new(SizeAnalysis.Ram, program.Total.Ram)]
        );
    }

    /// <summary>Writes the file, and returns its path.</summary>
    /// <param name="output">A file, or a folder: one that exists, or a name that ends in a slash.</param>
    public string Write(string output)
    {
        var path =
            Directory.Exists(output) || Path.EndsInDirectorySeparator(output) ? Path.Join(output, FileName) : output;
        ReportFile.Write(path, this.ToText());
        return path;
    }

    internal static List<NamedSize> Summed(IEnumerable<NamedSize> sizes) =>
        [
            .. sizes
                .GroupBy(size => size.Name, (name, parts) => new NamedSize(name, parts.Sum(part => part.Size)))
                .OrderBy(size => size.Name, StringComparer.Ordinal),
        ];
}
