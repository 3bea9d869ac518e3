using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

/// <summary>Keeps each fabric's key sets, among them the identity protection key that CASE uses.</summary>
internal sealed class GroupKeyManagementCluster : Cluster
{
    private const int MaxGroups = 16;
    private const int MaxKeySets = 8;
    private const int MaxEpochs = 3;
    private const byte TrustFirst = 0;

    private readonly FabricTable _fabrics;

    public GroupKeyManagementCluster(FabricTable fabrics)
        : base(ClusterIds.GroupKeyManagement, revision: 2)
    {
        const uint GroupKeyMap = 0,
            GroupTable = 1,
            MaxGroupsPerFabric = 2,
            MaxGroupKeysPerFabric = 3;
        _fabrics = fabrics;
        Add(
            new AttributeDefinition(GroupKeyMap, ReadBindings)
            {
                Write = WriteBindings,
                WritePrivilege = Privilege.Manage,
                IsFabricScoped = true,
            }
        );
        // No endpoint has the Groups cluster, so none is in a group.
        AddIds(GroupTable, () => []);
        AddNumber(MaxGroupsPerFabric, () => MaxGroups);
        AddNumber(MaxGroupKeysPerFabric, () => MaxKeySets);
        Add(Command(0, null, WriteKeySet));
        Add(Command(1, 2, ReadKeySet));
        Add(Command(3, null, RemoveKeySet));
        Add(
            Command(4, 5, (call, fabric) =>
                call.Response.Array(0, fabric.KeySets, (list, set) => list.UInt(default, set.Id))
            )
        );
        fabrics.Changed += () => MarkChanged(GroupKeyMap);
    }

    private static GroupKeySet KeySetOf(Invocation call, Fabric fabric) =>
        fabric.KeySets.FirstOrDefault(set => set.Id == call.Fields[0].AsUInt16())
        ?? throw new StatusException(StatusCode.NotFound);

    private static void ReadKeySet(Invocation call, Fabric fabric)
    {
        var set = KeySetOf(call, fabric);
        call.Response.StartStructure(0).UInt(0, set.Id).UInt(1, TrustFirst);
        for (var epoch = 0; epoch < MaxEpochs; epoch++)
        {
            // Keys are never read back.
            call.Response.Null(2 + (2 * epoch))
                .NullableUInt(3 + (2 * epoch), set.Epochs.ElementAtOrDefault(epoch)?.StartTime);
        }

        call.Response.End();
    }

    private static List<EpochKey> ParseEpochs(TlvElement set)
    {
        List<EpochKey> epochs = [];
        for (var epoch = 0; epoch < MaxEpochs; epoch++)
        {
            var (key, start) = (
                set[2 + (2 * epoch)].OrNull()?.AsBytes(16, 16),
                set[3 + (2 * epoch)].OrNull()?.AsUInt64()
            );
            if (epoch == 0 || key is not null || start is not null)
            {
                var follows = epochs.Count == epoch && start > (epochs.LastOrDefault()?.StartTime ?? 0);
                epochs.Add(
                    key is not null && follows
                        ? new(key, start!.Value)
                        : throw new StatusException(StatusCode.InvalidCommand)
                );
            }
        }

        return epochs;
    }

    private CommandDefinition Command(uint id, uint? responseId, Action<Invocation, Fabric> run) =>
        new(id, responseId, Privilege.Administer, call => run(call, _fabrics.Of(call.Subject)))
        {
            IsFabricScoped = true,
        };

    private void ReadBindings(TlvWriter writer, Reader reader) =>
        WriteScoped(
            writer,
            reader,
            _fabrics.All.SelectMany(fabric => fabric.KeyBindings.Select(binding => (fabric.Index, binding))),
            (fields, binding) => fields.UInt(1, binding.GroupId).UInt(2, binding.KeySetId)
        );

    private void WriteBindings(Subject author, TlvElement list)
    {
        var bindings = list.AsArray()
            .Select(item => new GroupKeyBinding(item[1].AsUInt16(), item[2].AsUInt16()))
            .ToList();
        StatusException.ThrowUnless(
            bindings.All(binding => binding is (not 0, not GroupKeySet.ProtectionKeyId)),
            StatusCode.ConstraintError
        );
        StatusException.ThrowUnless(bindings.Count <= MaxGroups, StatusCode.ResourceExhausted);
        _fabrics.Update(_fabrics.Of(author) with { KeyBindings = bindings });
    }

    private void WriteKeySet(Invocation call, Fabric fabric)
    {
        var fields = call.Fields[0];
        StatusException.ThrowUnless(fields[1].AsByte() == TrustFirst, StatusCode.InvalidCommand);
        var written = new GroupKeySet(fields[0].AsUInt16(), ParseEpochs(fields));
        GroupKeySet[] sets = [.. fabric.KeySets.Where(set => set.Id != written.Id), written];
        StatusException.ThrowUnless(sets.Length <= MaxKeySets, StatusCode.ResourceExhausted);
        _fabrics.Update(fabric with { KeySets = sets });
    }

    private void RemoveKeySet(Invocation call, Fabric fabric)
    {
        var id = KeySetOf(call, fabric).Id;
        StatusException.ThrowUnless(id != GroupKeySet.ProtectionKeyId, StatusCode.InvalidCommand);
        _fabrics.Update(
            fabric with
            {
                KeySets = [.. fabric.KeySets.Where(set => set.Id != id)],
                KeyBindings = [.. fabric.KeyBindings.Where(binding => binding.KeySetId != id)],
            }
        );
    }
}
