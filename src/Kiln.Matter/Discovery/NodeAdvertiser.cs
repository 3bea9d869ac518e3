using System.Security.Cryptography;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Discovery;

/// <summary>Keeps a node's advertisements in step with its fabrics and its pairing window.</summary>
internal static class NodeAdvertiser
{
    /// <param name="wireless">Of a node that is not on the network until it has joined one.</param>
    public static void Follow(
        MdnsResponder responder,
        FabricTable fabrics,
        PairingWindow window,
        ProductInfo product,
        WirelessNetworkCluster? wireless
    )
    {
        ServiceInstance[] pairable = [];
        void Advertise() =>
            responder.Advertise(
                wireless is { IsJoined: false }
                    ? []
                    :
                    [
                        .. fabrics.All.Select(fabric => ServiceInstance.Operational(fabric.Describe().Self)),
                        .. pairable,
                    ]
            );

        fabrics.Changed += Advertise;
        wireless?.Changed += Advertise;
        window.Changed += () =>
        {
            // A new name for each window, so that no cache mixes it up with the last.
            pairable = window.Opening is { } opening
                ?
                [
                    ServiceInstance.Commissionable(
                        RandomNumberGenerator.GetHexString(16),
                        product,
                        opening.Discriminator,
                        opening.IsEnhanced
                    ),
                ]
                : [];
            Advertise();
        };
        Advertise();
    }
}
