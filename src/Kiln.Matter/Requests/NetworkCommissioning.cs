using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class NetworkCommissioning
{
    private const uint Id = ClusterIds.NetworkCommissioning;

    public static readonly AttributePath FeatureMap = new(0, Id, GlobalAttributes.FeatureMap);
}
