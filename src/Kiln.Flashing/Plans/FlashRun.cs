using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>Where a running job reports to.</summary>
internal sealed class FlashRun(IProgress<FlashProgress>? progress, ILogger logger, CancellationToken cancellation)
{
    private readonly List<string> _warnings = [];

    public ILogger Logger => logger;

    public CancellationToken Cancellation => cancellation;

    public IReadOnlyList<string> Warnings => _warnings;

    public void Report(string step, long done = 0, long total = 0) => progress?.Report(new(step, done, total));

    public void Note(string text) => logger.LogInformation("{Note}", text);

    public void Warn(string text)
    {
        _warnings.Add(text);
        logger.LogWarning("{Warning}", text);
    }
}
