using Kiln.Matter;
using Kiln.Matter.Bdx;

namespace Kiln.Ota;

/// <summary>Turns the course of one transfer into events.</summary>
internal sealed class Download(PeerId device, ServedImage image, TimeProvider time, IProgress<NodeEvent> events)
    : IBdxDownload
{
    private readonly long _started = time.GetTimestamp();
    private long _reached;

    public ReadOnlyMemory<byte> Content => image.File.Bytes;

    public void Reached(long offset)
    {
        if (offset < Content.Length && (_reached == 0 || offset * 10 / Content.Length > _reached * 10 / Content.Length))
        {
            events.Report(new TransferProgressed(device, image, offset));
        }

        _reached = offset;
    }

    public void Completed() => events.Report(new TransferCompleted(device, image, time.GetElapsedTime(_started)));

    public void Failed(string reason) => events.Report(new TransferFailed(device, image, _reached, reason));
}
