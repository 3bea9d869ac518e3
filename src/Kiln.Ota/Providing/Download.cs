using Kiln.Matter;
using Kiln.Matter.Bdx;

namespace Kiln.Ota;

/// <summary>Turns the course of one transfer into events, and gives its place back when it ends.</summary>
internal sealed class Download(
    PeerId device,
    ServedImage image,
    TransferGate.Place place,
    ushort maxBlockSize,
    TimeProvider time,
    IProgress<NodeEvent> events
) : IBdxDownload
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);

    private readonly long _started = time.GetTimestamp();
    private TimeSpan _nextReport;
    private long _reached;

    public ReadOnlyMemory<byte> Content => image.File.Bytes;

    public ushort MaxBlockSize => maxBlockSize;

    public TimeSpan Pace => place.Pace;

    private TimeSpan Elapsed => time.GetElapsedTime(_started);

    public void Reached(long offset)
    {
        _reached = offset;
        if (Elapsed is var elapsed && elapsed >= _nextReport)
        {
            _nextReport = elapsed + ReportInterval;
            place.Progress(elapsed, (double)offset / Content.Length);
            events.Report(new TransferProgressed(device, image, offset, elapsed));
        }
    }

    public void Completed()
    {
        place.Release(Elapsed);
        events.Report(new TransferCompleted(device, image, Elapsed));
    }

    public void Failed(string reason)
    {
        place.Release(null);
        events.Report(new TransferFailed(device, image, _reached, reason));
    }
}
