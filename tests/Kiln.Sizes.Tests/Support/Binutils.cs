using System.Text.RegularExpressions;
using Kiln.Images;

namespace Kiln.Sizes.Tests;

/// <summary>Holds an analysis against what GNU's readelf and nm say of the same file.</summary>
internal static class Binutils
{
    public static async Task AssertAgreesAsync(SizeAnalysis program)
    {
        await AssertSectionsAsync(program);
        await AssertSymbolsAsync(program);
        foreach (var by in Enum.GetValues<Grouping>())
        {
            Assert.That(Usage.Sum(program.Rows(by).Select(row => row.Usage)), Is.EqualTo(program.Total), $"by {by}");
            Assert.That(
                Usage.Sum(program.Rows(by, 2).Select(row => row.Usage)),
                Is.EqualTo(program.Total),
                $"top of {by}"
            );
        }
    }

    /// <summary>The file bytes of the loaded segments, less the ELF header's page where a segment starts with that.</summary>
    public static async Task<long> LoadedBytesAsync(string path)
    {
        var lines = await SampleProgram.RunAsync(".", "readelf", "-lSW", path);
        var header = lines.Any(line => line.Contains(" INTERP "))
            ? 0
            : Sections(lines).Where(section => section.HasContent).Min(section => section.Offset);
        return lines
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words is ["LOAD", ..])
            .Sum(words => Hex(words[1]) == 0 ? Math.Max(0, Hex(words[4]) - header) : Hex(words[4]));
    }

    private static long Hex(string digits) => Convert.ToInt64(digits, 16);

    private static IEnumerable<(string Name, long Address, long Offset, long Size, bool HasContent)> Sections(
        IEnumerable<string> lines
    ) =>
        from line in lines
        let found = Regex.Match(line, @"^ *\[ *\d+\] (\S+) +(\S+) +(\w+) (\w+) (\w+) \w\w +(\w*A\w*) ")
        where found.Success && Hex(found.Groups[5].Value) > 0
        let hasContent = found.Groups[2].Value != "NOBITS"
        // Thread-local zeros take no room in the program: each thread gets its own.
        where hasContent || !found.Groups[6].Value.Contains('T')
        select (
            found.Groups[1].Value,
            Hex(found.Groups[3].Value),
            Hex(found.Groups[4].Value),
            Hex(found.Groups[5].Value),
            hasContent
        );

    private static async Task AssertSectionsAsync(SizeAnalysis program)
    {
        var expected = Sections(await SampleProgram.RunAsync(".", "readelf", "-SW", program.Elf.Name))
            .Select(section =>
                (section.Name, section.Address, section.Size, Flash: section.HasContent ? section.Size : 0)
            );
        var actual = program
            .Rows(Grouping.Section)
            .SkipLast(1)
            .Select(row => (row.Name, (long)row.Address, row.Usage.Weight, row.Usage.Flash));

        Assert.That(actual, Is.Not.Empty.And.EquivalentTo(expected));
        Assert.That(program.Total.Flash, Is.EqualTo(await LoadedBytesAsync(program.Elf.Name)));
    }

    // Each row must be a symbol of nm's, and each symbol of nm's a row, or another name for the bytes of one.
    // Nordic's closed libraries have symbols without a name, whose bytes count as unnamed.
    private static async Task AssertSymbolsAsync(SizeAnalysis program)
    {
        var listed = await SampleProgram.RunAsync(".", "nm", "--format=sysv", "-C", "--defined-only", program.Elf.Name);
        var symbols = listed
            .Select(line =>
                Regex.Match(line, @"^(\S.*?) *\|(\w+)\| *[^Aa ] *\| *(FUNC|OBJECT|NOTYPE)\|(\w+)\|[^|]*\|(.*)$").Groups
            )
            .Where(found => found[0].Success)
            .Select(found =>
                (
                    Name: Plain(found[1].Value),
                    Address: Hex(found[2].Value)
                        & (found[3].Value == "FUNC" && program.Elf.Machine == ElfFile.Arm ? ~1L : ~0L),
                    Size: Hex(found[4].Value),
                    Section: found[5].Value
                )
            )
            .Where(symbol => program.Stretches.Exists(stretch => stretch.Section?.Name == symbol.Section))
            .ToHashSet();
        var rows = program
            .Rows(Grouping.Symbol)
            .SkipLast(1)
            .Where(row => !program.Elf.Sections.First(section => section.Name == row.Section).IsThreadLocal)
            .Select(row => (Name: Plain(row.Name), Address: (long)row.Address, Size: row.Usage.Weight, row.Section))
            .ToHashSet();
        var places = rows.Select(row => (row.Address, row.Size)).ToHashSet();

        Assert.That(rows, Is.Not.Empty);
        Assert.That(rows.Except(symbols).Take(10), Is.Empty);
        Assert.That(
            symbols
                .Where(symbol => !places.Contains((symbol.Address, symbol.Size)))
                .Where(symbol =>
                    !rows.Any(row =>
                        row.Address <= symbol.Address && symbol.Address + symbol.Size <= row.Address + row.Size
                    )
                )
                .Take(10),
            Is.Empty
        );
    }

    // nm leaves a comma where an empty parameter pack was.
    private static string Plain(string name) => Regex.Replace(name, "(?<=[(<]|, ), ", "");
}
