using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class NetworkCommissioning
{
    private const uint Id = ClusterIds.NetworkCommissioning;

    public static readonly AttributePath FeatureMap = new(0, Id, GlobalAttributes.FeatureMap);
    public static readonly AttributePath Networks = new(0, Id, 1);
    public static readonly AttributePath ConnectMaxTimeSeconds = new(0, Id, 3);

    public static Request AddOrUpdateWiFiNetwork(ushort endpoint, byte[] ssid, byte[] password) =>
        new(new(endpoint, Id, 2), fields => fields.Bytes(0, ssid).Bytes(1, password));

    public static Request AddOrUpdateThreadNetwork(ushort endpoint, byte[] dataset) =>
        new(new(endpoint, Id, 3), fields => fields.Bytes(0, dataset));

    public static Request RemoveNetwork(ushort endpoint, byte[] id) =>
        new(new(endpoint, Id, 4), fields => fields.Bytes(0, id));

    public static Request ConnectNetwork(ushort endpoint, byte[] id) =>
        new(new(endpoint, Id, 6), fields => fields.Bytes(0, id));
}
