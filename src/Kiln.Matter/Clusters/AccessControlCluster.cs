using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

internal sealed class AccessControlCluster : Cluster
{
    public const int MaxEntriesPerFabric = 32;

    private const uint Acl = 0;
    private const uint EntryChangedEvent = 0;

    private readonly FabricTable _fabrics;

    public AccessControlCluster(FabricTable fabrics)
        : base(ClusterIds.AccessControl, revision: 1)
    {
        const uint SubjectsPerEntry = 2,
            TargetsPerEntry = 3,
            EntriesPerFabric = 4;
        _fabrics = fabrics;
        Add(
            new AttributeDefinition(Acl, ReadList)
            {
                ReadPrivilege = Privilege.Administer,
                Write = WriteList,
                WritePrivilege = Privilege.Administer,
                IsFabricScoped = true,
            }
        );
        AddNumber(SubjectsPerEntry, () => AccessEntry.MaxSubjects);
        AddNumber(TargetsPerEntry, () => AccessEntry.MaxTargets);
        AddNumber(EntriesPerFabric, () => MaxEntriesPerFabric);
        Events.Add(EntryChangedEvent, Privilege.Administer);
        fabrics.Changed += () => MarkChanged(Acl);
    }

    private enum ChangeType : byte
    {
        Changed = 0,
        Added = 1,
        Removed = 2,
    }

    /// <summary>Raises an event for each place at which the two lists differ.</summary>
    public void RecordChanges(Subject author, IReadOnlyList<AccessEntry> before, IReadOnlyList<AccessEntry> after)
    {
        for (var place = 0; place < Math.Max(before.Count, after.Count); place++)
        {
            if (place >= after.Count)
            {
                Record(author, ChangeType.Removed, before[place]);
            }
            else if (place >= before.Count)
            {
                Record(author, ChangeType.Added, after[place]);
            }
            else if (
                !TlvWriter.Encode(before[place].WriteFields).SequenceEqual(TlvWriter.Encode(after[place].WriteFields))
            )
            {
                Record(author, ChangeType.Changed, after[place]);
            }
        }
    }

    private void Record(Subject author, ChangeType change, AccessEntry entry) =>
        Raise(
            EntryChangedEvent,
            EventPriority.Info,
            writer =>
            {
                var byPasscode = author.AuthMode == AuthMode.Pase;
                writer
                    .NullableUInt(1, byPasscode ? null : author.NodeId)
                    .NullableUInt(2, byPasscode ? 0 : null)
                    .UInt(3, (byte)change);
                entry.WriteFields(writer.StartStructure(4));
                writer.UInt(FabricIndexTag, author.FabricIndex).End().UInt(FabricIndexTag, author.FabricIndex);
            },
            author.FabricIndex
        );

    private void ReadList(TlvWriter writer, Reader reader) =>
        WriteScoped(
            writer,
            reader,
            _fabrics.All.SelectMany(fabric => fabric.AccessList.Select(entry => (fabric.Index, entry))),
            (fields, entry) => entry.WriteFields(fields),
            sensitive: true
        );

    private void WriteList(Subject author, TlvElement list)
    {
        var fabric = _fabrics.Of(author);
        var entries = list.AsArray().Select(AccessEntry.Parse).ToList();
        StatusException.ThrowUnless(entries.Count <= MaxEntriesPerFabric, StatusCode.ResourceExhausted);
        _fabrics.Update(fabric with { AccessList = entries });
        RecordChanges(author, fabric.AccessList, entries);
    }
}
