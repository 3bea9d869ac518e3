using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>How far one step has come.</summary>
/// <param name="Step">What is being done.</param>
/// <param name="Done">How many of the step's bytes the device has.</param>
/// <param name="Total">Zero for a step that is not counted in bytes.</param>
public sealed record FlashProgress(string Step, long Done, long Total)
{
    /// <summary>Which board it is, when several are flashed side by side; else null.</summary>
    public string? Device { get; init; }
}

/// <summary>What was done to one board.</summary>
/// <param name="Device">The port or the serial number of the probe that was used; null after a dry run.</param>
/// <param name="Warnings">Those of the plan, and those that arose while it ran. Each has been logged too.</param>
public sealed record FlashResult(FlashPlan Plan, string? Device, IReadOnlyList<string> Warnings)
{
    /// <summary>The file in which the board's factory data was saved; null if none was.</summary>
    public string? Backup { get; init; }

    /// <summary>
    /// Why this board failed. Only <see cref="Flasher.FlashAllAsync"/> returns a failure instead of throwing it.
    /// </summary>
    public ErrorReport? Error { get; init; }
}
