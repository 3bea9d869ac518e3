using System.Globalization;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Sizes;

/// <summary>Reads from the map file of GNU ld or lld which archive each address came from.</summary>
internal static class LinkMap
{
    public const string OwnObjects = "[object files]";

    private const int Limit = 512 << 20;

    /// <summary>An output section if <paramref name="Input"/> is null, else a part of the last one.</summary>
    private sealed record Entry(string Section, ulong Address, ulong Size, string? Input);

    /// <exception cref="InputException">The file is not a map, or not that of this program.</exception>
    public static AddressRanges Read(string path, ElfFile elf)
    {
        var lines = TextInput.Read(path, Limit).Split('\n');
        var isLld = Words(lines.FirstOrDefault(line => line.Length > 0) ?? "") is ["VMA", "LMA", "Size", ..];
        var sections = elf
            .Sections.Where(section => section is { IsAllocated: true, Size: > 0 })
            .ToLookup(section => section.Name);
        HashSet<ElfSection> confirmed = [];
        List<NamedRange> ranges = [];
        ElfSection? current = null;
        foreach (var entry in isLld ? ReadLld(lines) : ReadGnu(lines))
        {
            if (entry.Input is null)
            {
                current = sections[entry.Section]
                    .FirstOrDefault(section => (section.Address, section.Size) == (entry.Address, entry.Size));
                confirmed.UnionWith(current is null ? [] : [current]);
            }
            else if (current is not null && entry.Size > 0 && (current.HasContent || !current.IsThreadLocal))
            {
                ranges.Add(new(entry.Address, entry.Address + entry.Size, Archive(entry.Input)));
            }
        }

        return
            sections.SelectMany(named => named).FirstOrDefault(section => !confirmed.Contains(section)) is { } missing
            ? throw new InputException(
                $"{path} is not the linker's map of {elf.Name}: it lacks {missing.Name} with {missing.Size:N0} bytes at "
                    + $"0x{missing.Address:X}. Link again with -Wl,-Map."
            )
            : new(ranges);
    }

    private static IEnumerable<Entry> ReadGnu(string[] lines)
    {
        var start = Array.FindIndex(lines, line =>
            line.StartsWith("Linker script and memory map", StringComparison.Ordinal)
        );
        for (var index = start + 1; index < lines.Length; index++)
        {
            // An output section starts in the first column, and its inputs in the second.
            var line = lines[index];
            if (line is not ([not ' ', ..] or [' ', not (' ' or '*'), ..]))
            {
                continue;
            }

            // After a long name, the numbers are on the next line.
            var words = Words(line, 4);
            if (words.Length == 1 && lines.ElementAtOrDefault(index + 1) is [' ', ' ', ..] next)
            {
                words = [words[0], .. Words(next, 3)];
            }

            if (
                words is [var name, ['0', 'x', .. var at], ['0', 'x', .. var size], ..]
                && Hex(at) is { } address
                && Hex(size) is { } bytes
            )
            {
                yield return new(name, address, bytes, line[0] == ' ' ? words.ElementAtOrDefault(3) ?? "" : null);
            }
        }
    }

    private static IEnumerable<Entry> ReadLld(string[] lines)
    {
        foreach (var line in lines)
        {
            if (
                Words(line, 5) is [var at, _, var size, _, var name]
                && Hex(at) is { } address
                && Hex(size) is { } bytes
            )
            {
                // One space follows the alignment before an output section, nine before an input, more before a symbol.
                var before = line.TrimEnd()[..^name.Length];
                var indent = before.Length - before.TrimEnd().Length;
                if (indent == 1)
                {
                    yield return new(name, address, bytes, null);
                }
                else if (indent == 9 && name.LastIndexOf(":(", StringComparison.Ordinal) is > 0 and var end)
                {
                    yield return new("", address, bytes, name[..end]);
                }
            }
        }
    }

    private static string Archive(string input) =>
        input.EndsWith(')') && input.LastIndexOf('(') is > 0 and var member
            ? input[(input.LastIndexOfAny(['/', '\\'], member) + 1)..member]
        : input is "<internal>" or "linker stubs" ? "[linker]"
        : OwnObjects;

    private static string[] Words(string line, int count = int.MaxValue) =>
        line.Split(' ', count, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static ulong? Hex(string digits) =>
        ulong.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var value)
            ? value
            : null;
}
