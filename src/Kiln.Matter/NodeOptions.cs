namespace Kiln.Matter;

/// <summary>How a node appears on the network, and how it is paired.</summary>
public sealed record NodeOptions
{
    public const int DefaultPort = 5540;

    /// <summary>0 takes any free port.</summary>
    public int Port { get; init; } = DefaultPort;

    /// <summary>The one interface to serve. Without it, every interface.</summary>
    public string? Interface { get; init; }

    /// <summary>Random unless given.</summary>
    public uint? Passcode { get; init; }

    /// <summary>Random unless given.</summary>
    public ushort? Discriminator { get; init; }

    /// <summary>Opens the pairing window at the start even if the node is already on a fabric.</summary>
    public bool PairAgain { get; init; }

    /// <summary>Gives every node of a new fabric Operate on the provider cluster, which a device needs to ask for an update.</summary>
    public bool OpenToFabric { get; init; } = true;

    public ushort? VendorId { get; init; }

    public ushort? ProductId { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
