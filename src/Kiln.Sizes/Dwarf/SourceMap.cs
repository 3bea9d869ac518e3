using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes.Dwarf;

/// <summary>
/// The file that defines the function or variable at an address, from one pass over the debug information. Code without
/// an entry of its own, such as assembly, has the file of its unit.
/// </summary>
internal sealed class SourceMap
{
    private const int MaxReferences = 8;

    private readonly List<DwarfUnit> _units = [];
    private readonly List<int> _unitStarts = [];
    private readonly Dictionary<ulong, string> _definitions = [];
    private readonly List<NamedRange> _unitRanges = [];
    private AddressRanges? _compiled;

    /// <summary>Debug information that cannot be read costs only the attribution, so it is a warning.</summary>
    public static SourceMap Read(ElfFile elf, ILogger logger)
    {
        var map = new SourceMap();
        var problem = Attempt(() => map.ReadUnits(new(elf)));
        foreach (var unit in map._units)
        {
            problem = Attempt(() => map.Add(unit)) ?? problem;
        }

        if (problem is not null)
        {
            logger.LogWarning(
                "Some of the debug information of {File} cannot be read, since {Problem}. Symbols may lack their source.",
                elf.Name,
                problem
            );
        }
        else if (map._units is [])
        {
            logger.LogWarning(
                "{File} has no debug information, so most symbols lack their source. Compile with -g.",
                elf.Name
            );
        }

        return map;
    }

    public string? FileAt(ulong address) =>
        _definitions.GetValueOrDefault(address) ?? (_compiled ??= new(_unitRanges)).At(address);

    private static string? Attempt(Action read)
    {
        try
        {
            read();
            return null;
        }
        catch (DamagedDataException error)
        {
            return error.Message;
        }
    }

    private void ReadUnits(DwarfSections sections)
    {
        Dictionary<(ulong, DwarfEncoding), Dictionary<ulong, Abbreviation>> tables = [];
        for (var start = 0; start < sections.Info.Length; start = _units[^1].End)
        {
            _units.Add(new(sections, start, tables));
            _unitStarts.Add(start);
        }
    }

    private void Add(DwarfUnit unit)
    {
        var path = unit.Path;
        _unitRanges.AddRange(
            CodeRanges
                .Of(unit, unit.Root)
                .Where(_ => path.Length > 0)
                .Select(range => new NamedRange(range.Start, range.End, path))
        );
        foreach (var entry in unit.Definitions())
        {
            void Define(ulong address)
            {
                if (!_definitions.ContainsKey(address))
                {
                    _definitions[address] = FileOf(unit, entry) ?? path;
                }
            }

            if (entry[AttributeName.Location] is not { Exists: true } location)
            {
                CodeRanges.Of(unit, entry).ForEach(range => Define(range.Start));
            }
            else if (unit.StaticAddress(location) is > 1 and var address)
            {
                Define(address);
            }
        }
    }

    // A definition leaves out what its declaration, or the inline function that it is a copy of, already says.
    private string? FileOf(DwarfUnit unit, DwarfEntry entry)
    {
        for (var step = 0; step < MaxReferences; step++)
        {
            if (entry[AttributeName.DeclarationFile] is { Exists: true } file)
            {
                return unit.File(file.Number);
            }

            var reference = entry[AttributeName.AbstractOrigin] is { Exists: true } origin
                ? origin
                : entry[AttributeName.Specification];
            if (reference.Form is >= Form.Ref1 and <= Form.RefUdata)
            {
                entry = unit.EntryAt((ulong)unit.Start + reference.Number);
            }
            else if (reference is { Form: Form.RefAddr, Number: <= int.MaxValue })
            {
                var found = _unitStarts.BinarySearch((int)reference.Number);
                unit = _units[found < 0 ? ~found - 1 : found];
                entry = unit.EntryAt(reference.Number);
            }
            else
            {
                break;
            }
        }

        return null;
    }
}
