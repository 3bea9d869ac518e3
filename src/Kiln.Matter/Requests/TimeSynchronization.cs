using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class TimeSynchronization
{
    private const uint Id = ClusterIds.TimeSynchronization;

    // All that can be said of a time that a slow link has carried.
    private const byte SecondsGranularity = 2;

    public static readonly AttributePath FeatureMap = new(0, Id, GlobalAttributes.FeatureMap);

    private static readonly DateTimeOffset Epoch = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static Request SetUtcTime(DateTimeOffset now) =>
        new(new(0, Id, 0), fields =>
            fields
                .UInt(0, (ulong)(Math.Max(0, (now - Epoch).Ticks) / TimeSpan.TicksPerMicrosecond))
                .UInt(1, SecondsGranularity)
        );
}
