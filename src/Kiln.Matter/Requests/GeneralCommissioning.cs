namespace Kiln.Matter.Requests;

internal static class GeneralCommissioning
{
    private const uint Id = ClusterIds.GeneralCommissioning;

    /// <param name="seconds">Zero makes it run out at once, which undoes the commissioning.</param>
    public static Request ArmFailSafe(ushort seconds) =>
        new(new(0, Id, 0), fields => fields.UInt(0, seconds).UInt(1, 0));

    public static Request CommissioningComplete() => new(new(0, Id, 4));
}
