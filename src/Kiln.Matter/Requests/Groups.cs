namespace Kiln.Matter.Requests;

internal static class Groups
{
    private const uint Id = ClusterIds.Groups;

    public static Request AddGroup(ushort endpoint, ushort groupId, string name) =>
        new(new(endpoint, Id, 0), fields => fields.UInt(0, groupId).String(1, name));
}
