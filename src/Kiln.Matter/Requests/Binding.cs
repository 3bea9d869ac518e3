using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class Binding
{
    /// <summary>The attribute that has the cluster's own name.</summary>
    public static AttributePath List(ushort endpoint) => new(endpoint, ClusterIds.Binding, 0);
}
