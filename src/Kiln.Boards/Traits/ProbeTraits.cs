namespace Kiln.Boards;

internal enum ChipCore
{
    // In the order of programming: the application core starts the network core, so that one's code comes first.
    Network,
    Application,
}

internal enum ResetKind
{
    /// <summary>Restarts every core.</summary>
    Pin,
    System,
}

/// <summary>A page of configuration registers that an image can set.</summary>
/// <param name="IsErasable">Whether it can be erased without the rest of its core.</param>
internal sealed record UicrArea(long Address, int Size, ChipCore Core, bool IsErasable);

/// <summary>The 32-bit word in which a chip states what it is.</summary>
/// <param name="Number">What its bits under <paramref name="Mask"/> must be.</param>
internal sealed record PartRegister(long Address, uint Number, uint Mask);

/// <summary>How a chip behaves under a probe: the <c>probe</c> key. Without values, it is plain flash in pages.</summary>
internal sealed record ProbeTraits
{
    /// <summary>The core that the board's own memories belong to.</summary>
    public ChipCore Core { get; init; } = ChipCore.Application;

    /// <summary>Null if the chip cannot be told from others.</summary>
    public PartRegister? Part { get; init; }

    public IReadOnlyList<UicrArea> Uicr { get; init; } = [];

    /// <summary>The memories that have no address on the chip, so that no file can have data for them.</summary>
    public IReadOnlyList<string> Unmapped { get; init; } = [];

    /// <summary>Whether the memory is written in place, without an erase.</summary>
    public bool Overwrites { get; init; }

    /// <summary>Whether the flash is write-protected until it is told otherwise.</summary>
    public bool UnlockFlash { get; init; }

    public ResetKind Reset { get; init; }

    /// <summary>The family as the vendor's tools know it; null if that is the board's.</summary>
    public string? ToolFamily { get; init; }

    /// <summary>J-Link's name for the bare processor; null if the compiler's flags have to tell.</summary>
    public string? JLinkCore { get; init; }

    /// <summary>The subfolder of <c>target</c> to which later versions of OpenOCD have moved the chip's script.</summary>
    public string? OpenOcdFolder { get; init; }

    /// <summary>The command that erases the chip; null if it is erased by address.</summary>
    public string? OpenOcdErase { get; init; }

    /// <summary>The command that unlocks the chip, with <c>{chip}</c> for OpenOCD's name for it; null if it has none.</summary>
    public string? OpenOcdRecover { get; init; }

    /// <summary>Whether a tool has to be told which core is meant.</summary>
    public bool HasTwoCores => Core == ChipCore.Network || Uicr.Any(area => area.Core == ChipCore.Network);

    /// <summary>Recovering the network core wipes both. The other way round, the application core would lock again.</summary>
    public IReadOnlyList<ChipCore> CoresToRecover =>
        HasTwoCores && Core == ChipCore.Application ? [ChipCore.Network, ChipCore.Application] : [ChipCore.Application];
}
