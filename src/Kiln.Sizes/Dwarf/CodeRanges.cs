namespace Kiln.Sizes.Dwarf;

/// <summary>The addresses of a function or a unit.</summary>
internal static class CodeRanges
{
    private enum Kind
    {
        End,
        BaseIndex,
        IndexAndIndex,
        IndexAndLength,
        OffsetPair,
        Base,
        StartAndEnd,
        StartAndLength,
    }

    /// <summary>Leaves out the code that the linker discarded, which it moves to address 0 or 1.</summary>
    public static List<(ulong Start, ulong End)> Of(DwarfUnit unit, DwarfEntry entry)
    {
        List<(ulong Start, ulong End)> ranges = [];
        if (entry[AttributeName.Ranges] is { Exists: true } list)
        {
            if (unit.Encoding.Version >= 5)
            {
                ReadList(unit, list, ranges);
            }
            else
            {
                ReadPairs(unit, list.Number, ranges);
            }
        }
        else if (entry[AttributeName.LowPc] is { Exists: true } low)
        {
            var (start, high) = (unit.Address(low), entry[AttributeName.HighPc]);
            ranges.Add(
                (start, high.Form == Form.Addr || high.IsAddressIndex ? unit.Address(high) : start + high.Number)
            );
        }

        ranges.RemoveAll(range => range.Start <= 1 || range.End <= range.Start);
        return ranges;
    }

    private static void ReadPairs(DwarfUnit unit, ulong offset, List<(ulong, ulong)> ranges)
    {
        var size = unit.Encoding.AddressSize;
        var cursor = new DwarfCursor(unit.Sections.Ranges.Span, offset);
        ulong? origin = unit.Address(unit.Root[AttributeName.LowPc]);
        while ((cursor.Fixed(size), cursor.Fixed(size)) is var (start, end) && (start | end) != 0)
        {
            if (start == (size == 4 ? uint.MaxValue : ulong.MaxValue))
            {
                origin = Kept(end);
            }
            else if (origin is { } from)
            {
                ranges.Add((from + start, from + end));
            }
        }
    }

    private static void ReadList(DwarfUnit unit, DwarfValue list, List<(ulong, ulong)> ranges)
    {
        var size = unit.Encoding.AddressSize;
        var section = unit.Sections.RangeLists.Span;
        var offset =
            list.Form == Form.Rnglistx
                ? unit.Root[AttributeName.RangeListsBase].Number
                    + unit.Indexed(section, AttributeName.RangeListsBase, list.Number, unit.Encoding.OffsetSize)
                : list.Number;
        var cursor = new DwarfCursor(section, offset);
        ulong? origin = unit.Address(unit.Root[AttributeName.LowPc]);
        while ((Kind)cursor.Byte() is not Kind.End and var kind)
        {
            var first = kind switch
            {
                Kind.BaseIndex or Kind.IndexAndIndex or Kind.IndexAndLength => unit.IndexedAddress(cursor.Variable()),
                Kind.Base or Kind.StartAndEnd or Kind.StartAndLength => cursor.Fixed(size),
                Kind.OffsetPair => cursor.Variable(),
                _ => throw DwarfCursor.Damaged($"it has the unknown kind of range {kind}"),
            };
            if (kind is Kind.Base or Kind.BaseIndex)
            {
                origin = Kept(first);
                continue;
            }

            var second = kind switch
            {
                Kind.IndexAndIndex => unit.IndexedAddress(cursor.Variable()),
                Kind.StartAndEnd => cursor.Fixed(size),
                Kind.OffsetPair => cursor.Variable(),
                _ => first + cursor.Variable(),
            };
            if ((kind == Kind.OffsetPair ? origin : 0) is { } from)
            {
                ranges.Add((from + first, from + second));
            }
        }
    }

    private static ulong? Kept(ulong address) => address > 1 ? address : null;
}
