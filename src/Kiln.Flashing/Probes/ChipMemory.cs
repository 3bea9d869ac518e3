using Kiln.Boards;

namespace Kiln.Flashing;

internal enum ChipCore
{
    // In the order of programming: the application core starts the network core, so that one's code comes first.
    Network,
    Application,
}

/// <summary>A memory that a probe can program, and the core through which it does so.</summary>
internal sealed record ChipMemory(FlashRange Range, int PageSize, ChipCore Core)
{
    public const string Uicr = "uicr";
    public const long Nrf52Uicr = 0x1000_1000;

    public bool IsExternal => Range.Name == MemoryRegion.ExternalFlash;

    public bool IsUicr => Range.Name == Uicr;

    public static ChipMemory[] Of(BoardProfile board) =>
        [
            .. from memory in board.Memories
            // The nRF54L does not map its external flash, so no file can address it.
            where
                memory.PageSize is not null
                && (board.Family, memory.Name) is not (Chip.Nrf54L, MemoryRegion.ExternalFlash)
            select new ChipMemory(
                new(memory.Name, memory.Address, memory.Size),
                memory.PageSize!.Value,
                memory.Name == MemoryRegion.NetworkFlash || board.Family == Chip.Nrf53Network
                    ? ChipCore.Network
                    : ChipCore.Application
            ),
            .. board.Family switch
            {
                Chip.Nrf52 => [Registers(Nrf52Uicr, 0x1000, ChipCore.Application)],
                Chip.Nrf53 =>
                [
                    Registers(0x00FF_8000, 0x1000, ChipCore.Application),
                    Registers(0x01FF_8000, 0x800, ChipCore.Network),
                ],
                Chip.Nrf53Network => [Registers(0x01FF_8000, 0x800, ChipCore.Network)],
                Chip.Nrf54L => [Registers(0x00FF_D000, 0x1000, ChipCore.Application)],
                _ => Array.Empty<ChipMemory>(),
            },
        ];

    /// <summary>The whole pages that hold a range of this memory.</summary>
    public FlashRange PagesOf(FlashRange range)
    {
        var start = range.Address - ((range.Address - Range.Address) % PageSize);
        return Range with { Address = start, Size = (range.End - start + PageSize - 1) / PageSize * PageSize };
    }

    private static ChipMemory Registers(long address, int size, ChipCore core) =>
        new(new(Uicr, address, size), size, core);
}
