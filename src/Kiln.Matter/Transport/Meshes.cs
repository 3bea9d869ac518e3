using System.Net;
using System.Net.Sockets;

namespace Kiln.Matter.Transport;

internal static class Meshes
{
    /// <summary>
    /// The subnet of a peer that is behind a router, or on the Thread interface of this machine; null for a peer on a
    /// LAN of this machine. Each Thread network has a subnet of its own.
    /// </summary>
    public static string? Of(IPAddress peer, IReadOnlyList<NetworkLink> links)
    {
        var plain = new IPAddress(peer.GetAddressBytes());
        var link = links.FirstOrDefault(found =>
            peer.IsIPv6LinkLocal ? found.Index == peer.ScopeId : found.Subnets.Any(subnet => subnet.Contains(plain))
        );
        return link is null || link.Name.StartsWith("wpan", StringComparison.Ordinal)
            ? NetworkLink.SubnetOf(plain, peer.AddressFamily == AddressFamily.InterNetwork ? 24 : 64).ToString()
            : null;
    }
}
