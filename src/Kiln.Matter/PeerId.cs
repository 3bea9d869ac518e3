namespace Kiln.Matter;

/// <summary>A node on a fabric. Node ids alone repeat from one fabric to the next.</summary>
/// <param name="Fabric">The compressed fabric id.</param>
public readonly record struct PeerId(ulong Fabric, ulong Node)
{
    /// <summary>The node's operational DNS-SD name.</summary>
    public override string ToString() => $"{Fabric:X16}-{Node:X16}";
}
