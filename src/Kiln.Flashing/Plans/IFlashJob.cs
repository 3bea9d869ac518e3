namespace Kiln.Flashing;

/// <summary>A plan and the means to carry it out. Making one touches no hardware and writes no file.</summary>
internal interface IFlashJob
{
    FlashPlan Plan { get; }

    /// <returns>The port or the probe that was used.</returns>
    Task<string> RunAsync(FlashRun run);
}
