using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class OtaSoftwareUpdateRequestor
{
    private const uint Id = ClusterIds.OtaRequestor;

    private const byte UrgentUpdateAvailable = 2;

    /// <summary>On whichever endpoint has the cluster.</summary>
    public static readonly AttributePath UpdateState = new(null, Id, 2);

    /// <summary>Tells of a provider on that node's root endpoint, which has an urgent update.</summary>
    public static Request AnnounceOtaProvider(ushort endpoint, ulong providerNodeId, ushort vendorId) =>
        new(new(endpoint, Id, 0), fields =>
            fields.UInt(0, providerNodeId).UInt(1, vendorId).UInt(2, UrgentUpdateAvailable).UInt(4, 0)
        );
}
