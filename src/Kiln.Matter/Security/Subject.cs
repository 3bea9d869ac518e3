namespace Kiln.Matter.Security;

internal enum AuthMode : byte
{
    Pase = 1,
    Case = 2,
    Group = 3,
}

/// <summary>Who is at the other end of a session.</summary>
/// <param name="FabricIndex">0 for none.</param>
/// <param name="Tags">The CASE authenticated tags in the peer's certificate.</param>
internal sealed record Subject(AuthMode AuthMode, byte FabricIndex, ulong NodeId, IReadOnlyList<uint> Tags)
{
    public static readonly Subject Commissioner = new(AuthMode.Pase, 0, 0, []);

    public bool IsSameNode(Subject other) =>
        (AuthMode, FabricIndex, NodeId) == (other.AuthMode, other.FabricIndex, other.NodeId);
}
