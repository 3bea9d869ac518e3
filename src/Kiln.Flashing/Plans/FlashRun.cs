using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>Where the work on one board reports to.</summary>
/// <param name="label">Stands before each message when several boards are flashed side by side.</param>
internal sealed class FlashRun(
    IProgress<FlashProgress>? progress,
    ILogger logger,
    string? label,
    CancellationToken cancellation
)
{
    public const string NothingWritten = "Nothing was written.";

    private readonly List<string> _warnings = [];

    public ILogger Logger => logger;

    public CancellationToken Cancellation => cancellation;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>What the board is left with if the work stops now.</summary>
    public string State { get; set; } = NothingWritten;

    public string? Backup { get; set; }

    /// <summary>The state, and how to get the factory data back.</summary>
    public string Aftermath =>
        Backup is null ? State : $"{State} Its factory data is saved in {Backup}, which --factory-data writes back.";

    public FlashRun For(string device) => new(progress, logger, device, cancellation);

    public void Report(string step, long done = 0, long total = 0) =>
        progress?.Report(new(step, done, total) { Device = label });

    public void Detail(string text) => logger.LogDebug("{Detail}", Labelled(text));

    public void Note(string text) => logger.LogInformation("{Note}", Labelled(text));

    public void Warn(string text)
    {
        _warnings.Add(text);
        logger.LogWarning("{Warning}", Labelled(text));
    }

    private string Labelled(string text) => label is null ? text : $"{label}: {text}";
}
