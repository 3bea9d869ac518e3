using Kiln.Core;
using Kiln.Matter;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

public static class OtaProvider
{
    /// <summary>Serves the images as a Matter OTA Provider until <paramref name="stop"/> is cancelled.</summary>
    public static Task RunAsync(
        StateFolder state,
        ImageSet images,
        NodeOptions options,
        IProgress<NodeEvent> events,
        ILogger logger,
        CancellationToken stop
    )
    {
        foreach (var image in images.All)
        {
            foreach (var warning in image.Header.Problems().Concat(image.Header.Warnings()))
            {
                logger.LogWarning("{Path}: {Warning}", image.Path, warning);
            }
        }

        return ProviderNode.RunAsync(
            state.Subfolder("provider"),
            options,
            new OfferDesk(images, options.Time, events),
            events,
            logger,
            stop
        );
    }
}
