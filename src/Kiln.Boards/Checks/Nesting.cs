namespace Kiln.Boards;

/// <summary>Knows which partitions of a layout share addresses on purpose.</summary>
internal sealed class Nesting
{
    private readonly Dictionary<string, Partition> _byName = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, HashSet<string>> _members = [];

    public Nesting(FlashLayout layout)
    {
        foreach (var partition in layout.Partitions)
        {
            _byName[partition.Name] = partition;
        }
    }

    public Partition? Named(string name) => _byName.GetValueOrDefault(name);

    /// <summary>Whether one is a part of the other, or both are spans with a member in common.</summary>
    public bool AreRelated(Partition one, Partition other) =>
        Holds(one, other) || Holds(other, one) || Members(one).Overlaps(Members(other));

    public bool Holds(Partition outer, Partition inner) =>
        !ReferenceEquals(outer, inner)
        && (Members(outer).Contains(inner.Name) || (outer.Contains(inner) && IsPartByName(outer, inner)));

    // A span need not be spelled out, and Telink's W91 keeps its second core's code inside the slot.
    private static bool IsPartByName(Partition outer, Partition inner) =>
        inner.Parent == outer.Name
        || inner.Name == $"{outer.Name}_app"
        || (inner.Name == $"{outer.Name}_pad" && outer.Role != PartitionRole.Bootloader)
        || (outer.Name == "mcuboot_primary_app" && inner.Role == PartitionRole.Application)
        || (
            outer.Role == PartitionRole.PrimarySlot
            && (
                inner.Role is PartitionRole.Application or PartitionRole.ImageHeader
                || inner.Name is "tfm" or "n22_partition"
            )
        );

    private HashSet<string> Members(Partition partition)
    {
        if (!_members.TryGetValue(partition.Name, out var names))
        {
            _members[partition.Name] = names = new(StringComparer.OrdinalIgnoreCase);
            var pending = new Stack<string>(partition.Span);
            while (pending.TryPop(out var name))
            {
                foreach (var member in names.Add(name) ? Named(name)?.Span ?? [] : [])
                {
                    pending.Push(member);
                }
            }
        }

        return names;
    }
}
