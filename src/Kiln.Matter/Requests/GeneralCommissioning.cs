using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class GeneralCommissioning
{
    private const uint Id = ClusterIds.GeneralCommissioning;

    public static readonly AttributePath BasicCommissioningInfo = new(0, Id, 1);
    public static readonly AttributePath RegulatoryConfig = new(0, Id, 2);
    public static readonly AttributePath LocationCapability = new(0, Id, 3);
    public static readonly AttributePath SupportsConcurrentConnection = new(0, Id, 4);
    public static readonly AttributePath TcMinRequiredVersion = new(0, Id, 6);
    public static readonly AttributePath TcAcknowledgementsRequired = new(0, Id, 8);

    /// <param name="seconds">Zero makes it run out at once, which undoes the commissioning.</param>
    public static Request ArmFailSafe(ushort seconds) =>
        new(new(0, Id, 0), fields => fields.UInt(0, seconds).UInt(1, 0));

    public static Request SetRegulatoryConfig(byte location, string country) =>
        new(new(0, Id, 2), fields => fields.UInt(0, location).String(1, country).UInt(2, 0));

    public static Request CommissioningComplete() => new(new(0, Id, 4));

    /// <param name="accepted">A bit for each term.</param>
    public static Request SetTcAcknowledgements(ushort version, ushort accepted) =>
        new(new(0, Id, 6), fields => fields.UInt(0, version).UInt(1, accepted));
}
