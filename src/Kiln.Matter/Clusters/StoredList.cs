using Kiln.Matter.Interaction;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

/// <summary>A list attribute whose entries are kept with their fabric, and go when it does.</summary>
/// <param name="isValid">Judges an entry that is written. It may throw for a field of the wrong type.</param>
internal sealed class StoredList(FabricTable fabrics, string name, int maxPerFabric, Func<TlvElement, bool> isValid)
{
    public IEnumerable<(Fabric Fabric, TlvElement Entry)> Entries =>
        fabrics.All.SelectMany(fabric =>
            (fabric.Lists.TryGetValue(name, out var stored) ? TlvElement.Parse(stored).Members : []).Select(entry =>
                (fabric, entry)
            )
        );

    public AttributeDefinition AsAttribute(uint id, Privilege writePrivilege) =>
        new(id, (writer, reader) =>
            Cluster.WriteScoped(writer, reader, Entries.Select(item => (item.Fabric.Index, item.Entry)), WriteFields)
        )
        {
            IsFabricScoped = true,
            WritePrivilege = writePrivilege,
            Write = (author, list) =>
            {
                var (fabric, entries) = (fabrics.Of(author), list.AsArray().ToList());
                StatusException.ThrowUnless(
                    entries.TrueForAll(entry => entry.Encoded.Length < 128 && isValid(entry)),
                    StatusCode.ConstraintError
                );
                StatusException.ThrowUnless(entries.Count <= maxPerFabric, StatusCode.ResourceExhausted);
                fabrics.Update(
                    fabric with
                    {
                        Lists = new Dictionary<string, byte[]>(fabric.Lists) { [name] = list.Encoded.ToArray() },
                    }
                );
            },
        };

    private static void WriteFields(TlvWriter writer, TlvElement entry) =>
        entry
            .Members.Where(field => field.Tag != Cluster.FabricIndexTag)
            .ToList()
            .ForEach(field => writer.Raw(field.Encoded.Span));
}
