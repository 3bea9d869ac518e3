namespace Kiln.Flashing;

/// <summary>A plan and the means to carry it out. Making one touches no hardware and writes no file.</summary>
internal interface IFlashJob
{
    /// <param name="device">Null while it is not known which device will be found.</param>
    FlashPlan PlanFor(string? device);

    Task<Candidates> FindAsync(FlashRun run);

    /// <summary>May be called for several devices at once.</summary>
    Task RunAsync(string device, FlashRun run);
}
