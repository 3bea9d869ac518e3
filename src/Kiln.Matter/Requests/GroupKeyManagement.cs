using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class GroupKeyManagement
{
    private const uint Id = ClusterIds.GroupKeyManagement;

    private const byte TrustFirst = 0;

    public static readonly AttributePath GroupKeyMap = new(0, Id, 0);

    /// <summary>A key set with one epoch key, which is valid at once.</summary>
    public static Request KeySetWrite(ushort keySetId, byte[] epochKey) =>
        new(new(0, Id, 0), fields =>
            fields
                .StartStructure(0)
                .UInt(0, keySetId)
                .UInt(1, TrustFirst)
                .Bytes(2, epochKey)
                .UInt(3, 1)
                .Null(4)
                .Null(5)
                .Null(6)
                .Null(7)
                .End()
        );
}
