using Kiln.Matter;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

/// <summary>Serves a library of images as a Matter OTA Provider that administrators pair with.</summary>
public sealed class OtaProvider(Ledger ledger, ImageLibrary images, ILogger logger)
{
    internal const string FolderName = "provider";

    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(1);

    public NodeOptions Node { get; init; } = new();

    public ProviderOptions Options { get; init; } = new();

    /// <summary>Runs until <paramref name="stop"/> is cancelled. The first event is <see cref="NodeReady"/>.</summary>
    /// <param name="events">Is called on any thread, and must not block.</param>
    public async Task RunAsync(IProgress<NodeEvent> events, CancellationToken stop)
    {
        foreach (var image in images.Current.All)
        {
            foreach (var warning in image.Header.Problems().Concat(image.Header.Warnings()))
            {
                logger.LogWarning("{Path}: {Warning}", image.Path, warning);
            }
        }

        void Report(IEnumerable<NodeEvent> changes) => changes.ToList().ForEach(events.Report);
        using var look = Node.Time.CreateTimer(
            _ => Report(images.Refresh()),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        var recorded = new RecordingProgress(
            ledger,
            new Core.InlineProgress<NodeEvent>(happened =>
            {
                events.Report(happened);
                if (happened is NodeReady)
                {
                    Report(images.Skipped);
                    look.Change(LookInterval, LookInterval);
                }
            }),
            logger
        );
        await ProviderNode.RunAsync(
            ledger.State.Subfolder(FolderName),
            Node,
            new OfferDesk(images, ledger, Options, recorded),
            recorded,
            logger,
            stop
        );
    }
}
