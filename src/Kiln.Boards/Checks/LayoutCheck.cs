using System.Text.RegularExpressions;

namespace Kiln.Boards;

/// <summary>Finds what is wrong within one layout. A partition that the layout leaves out is never a finding.</summary>
public static partial class LayoutCheck
{
    private const int MaxOverlaps = 50;
    private const int UsualPageSize = 4096;

    // The nRF5340's network core has pages of half the size, and its layouts have the processor's addresses.
    private const long NetworkCoreStart = 0x0100_0000;

    /// <summary>The errors and warnings, with at most 50 overlaps.</summary>
    /// <param name="board">Without it, the chip's size is known only from a devicetree, and pages are taken for 4 KiB.</param>
    /// <param name="boot">Without it, the slots must suit one of the modes that swap.</param>
    public static IReadOnlyList<Finding> Run(FlashLayout layout, BoardProfile? board, BootSettings? boot)
    {
        var nesting = new Nesting(layout);
        var parts = layout.Partitions.Where(part => part.Size > 0).ToList();
        var outermost = parts
            .Where(part => !parts.Any(outer => nesting.Holds(outer, part) && outer.Contains(part)))
            .ToList();
        return
        [
            .. Overlaps(parts, nesting).Take(MaxOverlaps),
            .. outermost.SelectMany(part => Bounds(part, layout, board)),
            .. parts
                .Where(part =>
                    part.Role is not (PartitionRole.Other or PartitionRole.Application or PartitionRole.ImageHeader)
                    || outermost.Contains(part)
                )
                .SelectMany(part => Pages(part, board)),
            .. layout.Partitions.SelectMany(part => Span(part, nesting)),
            .. SlotCheck.Run(layout, boot, board?.Flash.PageSize ?? UsualPageSize),
            .. outermost.SelectMany(part => Reserved(part, board)),
        ];
    }

    private static IEnumerable<Finding> Overlaps(List<Partition> parts, Nesting nesting)
    {
        bool Clash(Partition one, Partition other) =>
            !ReferenceEquals(one, other) && one.Overlaps(other) && !nesting.AreRelated(one, other);

        // Where a member overlaps, its spans do too, and saying so again would add nothing.
        bool ThroughMember(Partition span, Partition other) =>
            span.Span.Select(nesting.Named).Any(member => member is { Span: [] } && Clash(member, other));

        return from index in Enumerable.Range(0, parts.Count)
               from other in parts.Skip(index + 1)
               let one = parts[index]
               where Clash(one, other) && !ThroughMember(one, other) && !ThroughMember(other, one)
               select Finding.Error(
                   "overlap",
                   $"{one.Describe()} overlaps {other.Describe()} by {Math.Min(one.End, other.End) - Math.Max(one.Address, other.Address):N0} bytes. Writing one would destroy the other."
               );
    }

    private static IEnumerable<Finding> Bounds(Partition part, FlashLayout layout, BoardProfile? board)
    {
        var memory = board?.FindMemory(part.Region);
        if (board is not null && memory is null && part.Region == MemoryRegion.ExternalFlash)
        {
            yield return Finding.Error(
                "past-end",
                $"{part.Describe()} is in external flash, which {board.Name} does not have."
            );
        }

        var size = memory?.Size ?? (part.Region == MemoryRegion.InternalFlash ? layout.FlashSize : null);
        var end = size + (part.Address >= memory?.Address ? memory.Address : 0);
        if (part.End > end)
        {
            yield return Finding.Error(
                "past-end",
                $"{part.Describe()} reaches {part.End - end:N0} bytes past the end of {part.Region}{(memory is null ? "" : $" on {board!.Name}")}, which is at 0x{end:X}."
            );
        }
    }

    private static IEnumerable<Finding> Pages(Partition part, BoardProfile? board)
    {
        var page = board?.FindMemory(part.Region)?.PageSize
            ?? part.Region switch
            {
                MemoryRegion.InternalFlash => part.Address >= NetworkCoreStart ? UsualPageSize / 2 : UsualPageSize,
                MemoryRegion.ExternalFlash => UsualPageSize,
                _ => 1,
            };
        if (
            (part.Address % page != 0 || part.End % page != 0)
            && part.Role is not (PartitionRole.Application or PartitionRole.ImageHeader)
        )
        {
            // What Kiln does not know may never be erased.
            yield return new(
                "page-boundary",
                part.Role == PartitionRole.Other ? Severity.Warning : Severity.Error,
                $"{part.Describe()} is off a page boundary: pages are 0x{page:X} bytes, so erasing it would take a part of its neighbour."
            );
        }
    }

    private static IEnumerable<Finding> Span(Partition span, Nesting nesting)
    {
        var members = span.Span.Select(nesting.Named).OfType<Partition>().OrderBy(member => member.Address).ToList();
        var (reached, gap) = (span.Address, false);
        foreach (var member in members)
        {
            (gap, reached) = (gap || member.Address > reached, Math.Max(reached, member.End));
        }

        var allStated = members.Count > 0 && members.Count == span.Span.Count;
        if (!members.All(span.Contains) || (allStated && (gap || reached != span.End)))
        {
            yield return Finding.Error(
                "span",
                $"The span {span.Describe()} does not match its members: {string.Join(", ", members.Select(member => member.Describe()))}."
            );
        }
    }

    private static IEnumerable<Finding> Reserved(Partition part, BoardProfile? board) =>
        from area in board?.Reserved ?? []
        where
            part.Overlaps(area)
            && !(part.Role is PartitionRole.VendorData or PartitionRole.Other && Placeholder().IsMatch(part.Name))
        select Finding.Error(
            "reserved",
            $"{part.Describe()} lies over {area.Describe()} of {board!.Name}. "
                + (
                    area.Role == PartitionRole.VendorData
                        ? "The radio's calibration and address would be lost for good."
                        : "The board would lose its bootloader, and take no firmware without a probe."
                )
        );

    // The names with which a layout keeps such an area free.
    [GeneratedRegex("bootloader|mbr|vendor|empty|reserved", RegexOptions.IgnoreCase)]
    private static partial Regex Placeholder();
}
