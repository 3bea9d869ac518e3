using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class Descriptor
{
    private const uint Id = ClusterIds.Descriptor;

    public static AttributePath ServerList(ushort? endpoint) => new(endpoint, Id, 1);

    public static AttributePath ClientList(ushort? endpoint) => new(endpoint, Id, 2);
}
