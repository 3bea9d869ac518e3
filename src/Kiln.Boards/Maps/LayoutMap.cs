namespace Kiln.Boards;

/// <summary>One line of a map: a partition, or a gap between two.</summary>
/// <param name="Depth">How many partitions are around it.</param>
internal sealed record MapRow(Partition Partition, int Depth, bool IsGap = false);

/// <summary>One memory of a map, with its rows in the order of their addresses.</summary>
internal sealed record MapRegion(string Name, long Start, long End, IReadOnlyList<MapRow> Rows)
{
    /// <summary>Where an address lies, from 0 at the start to 1 at the end.</summary>
    public double Position(long address) => (address - Start) / (double)Math.Max(1, End - Start);
}

/// <summary>Draws a layout.</summary>
public sealed class LayoutMap(FlashLayout layout, BoardProfile? board = null)
{
    private const int BarWidth = 32;

    /// <summary>For a terminal: a heading for each memory, and for each partition its numbers and a bar.</summary>
    public IEnumerable<string> ToLines()
    {
        var regions = Regions();
        var width = regions
            .SelectMany(region => region.Rows)
            .Select(row => (2 * row.Depth) + row.Partition.Name.Length)
            .DefaultIfEmpty()
            .Max();
        foreach (var region in regions)
        {
            yield return $"{region.Name}, {SizeText(region.End - region.Start)}";
            foreach (var (part, depth, isGap) in region.Rows)
            {
                var from = Math.Min(BarWidth - 1, (int)(region.Position(part.Address) * BarWidth));
                var length = Math.Clamp(
                    (int)Math.Round(region.Position(part.End) * BarWidth) - from,
                    1,
                    BarWidth - from
                );
                var bar = (
                    new string('·', from)
                    + new string(
                        isGap || part.Size == 0 ? '·'
                            : depth > 0 ? '▒'
                            : '█',
                        length
                    )
                ).PadRight(BarWidth, '·');
                yield return $"  0x{part.Address:X8}  0x{part.End:X8}  {SizeText(part.Size),11}  {(new string(' ', 2 * depth) + part.Name).PadRight(width)}  {bar}";
            }
        }
    }

    /// <summary>The same map as an SVG document.</summary>
    public string ToSvg() => LayoutSvg.Draw(Regions());

    internal static string SizeText(long bytes) =>
        bytes >= 1024 && bytes % 512 == 0 ? $"{bytes / 1024.0:0.#} KiB" : $"{bytes} B";

    private List<MapRegion> Regions() =>
        [
            .. layout
                .Partitions.GroupBy(part => part.Region)
                .OrderBy(group => group.Key != MemoryRegion.InternalFlash)
                .Select(group => Region(group.Key, [.. group])),
        ];

    private MapRegion Region(string name, List<Partition> parts)
    {
        var (memory, first) = (board?.FindMemory(name), parts.Min(part => part.Address));
        var size = memory?.Size ?? (name == MemoryRegion.InternalFlash ? layout.FlashSize : null);
        var start =
            first >= memory?.Address ? memory.Address
            : name.Contains("flash", StringComparison.Ordinal) ? 0
            : first;
        var end = Math.Max(start + (size ?? 0), parts.Max(part => part.End));
        List<MapRow> rows = [];
        var (nesting, around, reached) = (new Nesting(layout), new Stack<Partition>(), start);
        void GapUpTo(long address) =>
            rows.AddRange(
                address > reached ? [new(new("(not stated)", name, reached, address - reached), 0, IsGap: true)] : []
            );
        foreach (var part in parts.OrderBy(part => (part.Address, -part.Size, -part.Span.Count)))
        {
            while (around.TryPeek(out var outer) && !(outer.Contains(part) && nesting.AreRelated(outer, part)))
            {
                around.Pop();
            }

            GapUpTo(part.Address);
            rows.Add(new(part, around.Count));
            around.Push(part);
            reached = Math.Max(reached, part.End);
        }

        GapUpTo(end);
        return new(name, start, end, rows);
    }
}
