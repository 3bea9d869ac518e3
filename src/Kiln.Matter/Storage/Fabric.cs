using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;

namespace Kiln.Matter.Storage;

internal sealed record EpochKey(byte[] Key, ulong StartTime);

internal sealed record GroupKeySet(ushort Id, IReadOnlyList<EpochKey> Epochs)
{
    /// <summary>The set that holds the fabric's identity protection key.</summary>
    public const ushort ProtectionKeyId = 0;
}

internal sealed record GroupKeyBinding(ushort GroupId, ushort KeySetId);

/// <summary>Everything that a node keeps for one fabric, so that removing the fabric leaves nothing of it.</summary>
internal sealed record Fabric(
    byte Index,
    FabricCredentials Credentials,
    ushort VendorId,
    string Label,
    IReadOnlyList<AccessEntry> AccessList,
    IReadOnlyList<GroupKeySet> KeySets,
    IReadOnlyList<GroupKeyBinding> KeyBindings
)
{
    /// <summary>The fabric's entries of applications' lists, such as bindings, as TLV arrays by name.</summary>
    public IReadOnlyDictionary<string, byte[]> Lists
    {
        get => field ?? new Dictionary<string, byte[]>();
        init;
    }

    /// <summary>A fabric that is not written by an administrator, but set up here.</summary>
    public static Fabric Own(FabricCredentials credentials, byte[] protectionKey, params AccessEntry[] accessList) =>
        new(
            1,
            credentials,
            TestAttestation.VendorId,
            "",
            accessList,
            [new(GroupKeySet.ProtectionKeyId, [new(protectionKey, 0)])],
            []
        );

    public FabricInfo Describe() =>
        new(
            new PeerId(Credentials.CompressedId, Credentials.Identity.NodeId),
            Credentials.Identity.FabricId,
            VendorId,
            Label
        );

    public IEnumerable<byte[]> ProtectionKeys() =>
        KeySets
            .Where(set => set.Id == GroupKeySet.ProtectionKeyId)
            .SelectMany(set => set.Epochs)
            .Select(epoch => Credentials.OperationalKey(epoch.Key));
}
