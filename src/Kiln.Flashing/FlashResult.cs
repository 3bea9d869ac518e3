namespace Kiln.Flashing;

/// <param name="Step">What is being done.</param>
/// <param name="Done">How many of the step's bytes the device has.</param>
/// <param name="Total">Zero for a step that is not counted in bytes.</param>
public sealed record FlashProgress(string Step, long Done, long Total);

/// <param name="Device">The port or the serial number of the probe that was used; null after a dry run.</param>
/// <param name="Warnings">Those of the plan, and those that arose while it ran. Each has been logged too.</param>
public sealed record FlashResult(FlashPlan Plan, string? Device, IReadOnlyList<string> Warnings);
