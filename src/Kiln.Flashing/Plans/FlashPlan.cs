using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What flashing will do, worked out before any hardware is touched.</summary>
/// <param name="Method">As <c>--via</c> names it.</param>
/// <param name="Image">The file that is flashed.</param>
/// <param name="Board">Null if the method needs no board and none was named.</param>
/// <param name="Device">The port or the probe's serial number; null if the only connected one will be taken.</param>
public sealed record FlashPlan(string Method, string Image, string? Board, string? Device)
{
    /// <summary>In the order in which they run.</summary>
    public IReadOnlyList<FlashStep> Steps { get; init; } = [];

    /// <summary>Empty, like <see cref="Erased"/>, where the device chooses the addresses.</summary>
    public IReadOnlyList<FlashRange> Written { get; init; } = [];

    /// <summary>Whole pages.</summary>
    public IReadOnlyList<FlashRange> Erased { get; init; } = [];

    /// <summary>The partitions of factory data, settings and the chip maker's data that survive.</summary>
    public IReadOnlyList<FlashRange> Kept { get; init; } = [];

    /// <summary>The partitions of those kinds that do not.</summary>
    public IReadOnlyList<FlashRange> Destroyed { get; init; } = [];

    /// <summary>What is lost or left out, and what cannot be checked.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>One line of a plan, with its command if an outside tool does it.</summary>
/// <param name="Command">Null for a step that Kiln does itself.</param>
public sealed record FlashStep(string Description, ToolCommand? Command = null)
{
    /// <summary>The lines of the script file that the command names; empty for most.</summary>
    public IReadOnlyList<string> Script { get; init; } = [];
}
