using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class AccessControl
{
    private const uint Id = ClusterIds.AccessControl;

    public static readonly AttributePath Acl = new(0, Id, 0);
}
