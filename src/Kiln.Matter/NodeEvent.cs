using Kiln.Matter.Commissioning;

namespace Kiln.Matter;

/// <summary>A fabric that a node is on.</summary>
/// <param name="Self">The node's own address there.</param>
/// <param name="VendorId">The administrator's.</param>
public sealed record FabricInfo(PeerId Self, ulong FabricId, ushort VendorId, string Label);

/// <summary>Something that happened to a running node.</summary>
public abstract record NodeEvent;

/// <summary>The node can be found, and paired if <paramref name="Pairable"/>. It comes before any other event.</summary>
/// <param name="Interfaces">The names of the interfaces on which it is advertised.</param>
public sealed record NodeReady(
    int Port,
    PairingCode Code,
    bool Pairable,
    IReadOnlyList<FabricInfo> Fabrics,
    IReadOnlyList<string> Interfaces
) : NodeEvent;

/// <summary>An administrator has finished pairing the node.</summary>
public sealed record FabricJoined(FabricInfo Fabric) : NodeEvent;

/// <summary>A fabric was removed from the node.</summary>
public sealed record FabricLeft(FabricInfo Fabric) : NodeEvent;

/// <summary>The node can be paired.</summary>
/// <param name="Code">Null where an administrator chose the passcode.</param>
public sealed record PairingOpened(PairingCode? Code) : NodeEvent;

/// <summary>The node can no longer be paired.</summary>
public sealed record PairingClosed : NodeEvent;

/// <summary>A peer sent a command for which the access list does not give it the privilege.</summary>
public sealed record CommandRefused(PeerId Peer, ushort Endpoint, uint Cluster, uint Command) : NodeEvent;
