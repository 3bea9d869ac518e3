using Kiln.Matter.Tlv;

namespace Kiln.Matter.Messages;

/// <summary>How quickly a node answers, which sets how long its peers wait before they send a message again.</summary>
internal sealed record SessionParameters(TimeSpan IdleInterval, TimeSpan ActiveInterval, TimeSpan ActiveThreshold)
{
    public const int MaxTransmissions = 5;

    public static readonly SessionParameters Default = new(
        TimeSpan.FromMilliseconds(500),
        TimeSpan.FromMilliseconds(300),
        TimeSpan.FromSeconds(4)
    );

    private const uint MaxIntervalMilliseconds = 3_600_000;

    public static SessionParameters Parse(TlvElement? stated) =>
        From(stated?.Find(1)?.AsUInt32(), stated?.Find(2)?.AsUInt32(), stated?.Find(3)?.AsUInt32());

    /// <summary>From milliseconds, with the default for each that is missing.</summary>
    public static SessionParameters From(uint? idle, uint? active, uint? threshold)
    {
        static TimeSpan? Interval(uint? stated) =>
            stated > 0 ? TimeSpan.FromMilliseconds(Math.Min(stated.Value, MaxIntervalMilliseconds)) : null;

        return new(
            Interval(idle) ?? Default.IdleInterval,
            Interval(active) ?? Default.ActiveInterval,
            Interval(threshold) ?? Default.ActiveThreshold
        );
    }

    /// <summary>The specified wait after a message's nth transmission, counted from 1.</summary>
    /// <param name="jitter">From 0 to 1.</param>
    public static TimeSpan BackOff(TimeSpan interval, int transmission, double jitter) =>
        interval * 1.1 * Math.Pow(1.6, Math.Max(0, transmission - 2)) * (1 + (0.25 * jitter));

    /// <summary>The longest that delivering one message to this node can take.</summary>
    public TimeSpan DeliveryLimit =>
        Enumerable
            .Range(1, MaxTransmissions)
            .Aggregate(TimeSpan.Zero, (sum, n) =>
                sum + BackOff(IdleInterval > ActiveInterval ? IdleInterval : ActiveInterval, n, 1)
            );

    public void Write(TlvWriter writer) =>
        writer
            .UInt(1, (ulong)IdleInterval.TotalMilliseconds)
            .UInt(2, (ulong)ActiveInterval.TotalMilliseconds)
            .UInt(3, (ulong)ActiveThreshold.TotalMilliseconds)
            .UInt(4, Revisions.DataModel)
            .UInt(5, Revisions.InteractionModel)
            .UInt(6, Revisions.Specification)
            .UInt(7, Revisions.MaxPathsPerInvoke);
}
