using Kiln.Boards;

namespace Kiln.Flashing;

/// <summary>A memory that a probe can program, and the core through which it does so.</summary>
internal sealed record ChipMemory(FlashRange Range, int PageSize, ChipCore Core)
{
    public const string Uicr = "uicr";

    /// <summary>Whether writing erases the pages that it touches. If not, only a full erase does.</summary>
    public bool ErasesPages { get; private init; }

    public bool IsExternal => Range.Name == MemoryRegion.ExternalFlash;

    public bool IsUicr => Range.Name == Uicr;

    public static ChipMemory[] Of(BoardProfile board)
    {
        var probe = board.Traits.Probe;
        return
        [
            .. from memory in board.Memories
            where memory.PageSize is not null && !probe.Unmapped.Contains(memory.Name)
            select new ChipMemory(
                new(memory.Name, memory.Address, memory.Size),
                memory.PageSize!.Value,
                memory.Name == MemoryRegion.NetworkFlash ? ChipCore.Network : probe.Core
            )
            {
                ErasesPages = !probe.Overwrites,
            },
            .. from area in probe.Uicr
            select new ChipMemory(new(Uicr, area.Address, area.Size), area.Size, area.Core)
            {
                ErasesPages = area.IsErasable && !probe.Overwrites,
            },
        ];
    }

    /// <summary>The whole pages that hold a range of this memory.</summary>
    public FlashRange PagesOf(FlashRange range)
    {
        var start = range.Address - ((range.Address - Range.Address) % PageSize);
        return Range with { Address = start, Size = (range.End - start + PageSize - 1) / PageSize * PageSize };
    }
}
