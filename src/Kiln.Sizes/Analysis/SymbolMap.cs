using Kiln.Images;

namespace Kiln.Sizes;

/// <summary>A run of bytes of one symbol, or between two.</summary>
/// <param name="Symbol">As the linker spells it; null for bytes that no symbol covers.</param>
/// <param name="FileName">For a local symbol, the file that the symbol table names.</param>
internal sealed record Piece(Stretch Stretch, ulong Address, long Size, string? Symbol, string? FileName = null)
{
    public Usage Usage => Stretch.UsageOf(Size);
}

/// <summary>Shares out the bytes of each section among its symbols, so that none counts twice.</summary>
internal static class SymbolMap
{
    private sealed record Placed(ulong Address, ulong End, ElfSymbol Symbol, string? FileName);

    public static List<Piece> Of(ElfFile elf, List<Stretch> stretches)
    {
        var bySection = Place(elf).ToLookup(placed => placed.Symbol.Section);
        List<Piece> pieces = [];
        foreach (var stretch in stretches)
        {
            var reached = stretch.Address;
            void Take(ulong end, Placed? owner)
            {
                if (end > reached)
                {
                    pieces.Add(new(stretch, reached, (long)(end - reached), owner?.Symbol.Name, owner?.FileName));
                    reached = end;
                }
            }

            foreach (var placed in bySection[stretch.Section?.Index ?? -1])
            {
                Take(Math.Min(placed.Address, stretch.End), null);
                Take(Math.Min(placed.End, stretch.End), placed);
            }

            Take(stretch.End, null);
        }

        return pieces;
    }

    private static List<Placed> Place(ElfFile elf)
    {
        var threadLocals = elf.Segments.FirstOrDefault(segment => segment.IsThreadLocal)?.Address ?? 0;
        List<Placed> all = [];
        string? file = null;
        foreach (var symbol in elf.ReadSymbols())
        {
            if (symbol.Type == ElfSymbolType.File)
            {
                file = symbol.Name.Length > 0 ? symbol.Name : null;
            }
            else if (symbol is { Size: > 0, Name.Length: > 0, Type: not ElfSymbolType.Section })
            {
                var address = symbol.Type switch
                {
                    // The lowest bit says that the code is Thumb.
                    ElfSymbolType.Function when elf.Machine == ElfFile.Arm => symbol.Value & ~1UL,
                    ElfSymbolType.ThreadLocal => threadLocals + symbol.Value,
                    _ => symbol.Value,
                };
                all.Add(new(address, address + symbol.Size, symbol, symbol.Binding == ElfBinding.Local ? file : null));
            }
        }

        all.Sort(Compare);
        return all;
    }

    // Of several names for one address the first gets the bytes: the longest, then one that is not a weak alias.
    private static int Compare(Placed a, Placed b) =>
        a.Address != b.Address ? a.Address.CompareTo(b.Address)
        : a.End != b.End ? b.End.CompareTo(a.End)
        : IsWeak(a) != IsWeak(b) ? IsWeak(a).CompareTo(IsWeak(b))
        : string.CompareOrdinal(a.Symbol.Name, b.Symbol.Name);

    private static bool IsWeak(Placed placed) => placed.Symbol.Binding == ElfBinding.Weak;
}
