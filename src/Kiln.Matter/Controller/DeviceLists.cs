using Kiln.Core;
using Kiln.Matter.Interaction;
using Kiln.Matter.Requests;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Controller;

/// <summary>Adds to the lists on a device. What is there is written back as it was read, unknown fields included.</summary>
internal static class DeviceLists
{
    private const int MaxTries = 3;

    /// <summary>Adds each entry that is not there yet.</summary>
    public static Task AddAsync(
        RemoteDevice device,
        AttributePath list,
        IEnumerable<byte[]> entries,
        CancellationToken cancellation
    ) =>
        ChangeAsync(
            device,
            list,
            present =>
                [
                    .. present,
                    .. entries
                        .Select(entry => TlvElement.Parse(entry))
                        .Where(entry => !present.Exists(other => Says(other, entry))),
                ],
            cancellation
        );

    /// <summary>Lets a node or a group operate clusters on an endpoint, unless it already may.</summary>
    public static Task GrantAsync(
        RemoteDevice device,
        Subject subject,
        ushort endpoint,
        IReadOnlyList<uint> clusters,
        CancellationToken cancellation
    ) =>
        ChangeAsync(
            device,
            AccessControl.Acl,
            present =>
            {
                var entries = present.ConvertAll(AccessEntry.Parse);
                if (
                    clusters.All(cluster =>
                        entries.Exists(entry => entry.Grants(subject, Privilege.Operate, endpoint, cluster, []))
                    )
                )
                {
                    return present;
                }

                // A device need hold only four entries of four subjects, so an entry for the same targets is shared.
                var wanted = new AccessEntry(
                    Privilege.Operate,
                    subject.AuthMode,
                    [subject.NodeId],
                    [.. clusters.Select(cluster => new AccessTarget(cluster, endpoint, null))]
                );
                var shared = entries.FindIndex(entry =>
                    (entry.Privilege, entry.AuthMode) == (wanted.Privilege, wanted.AuthMode)
                    && entry.Targets.SequenceEqual(wanted.Targets)
                    && entry.Subjects.Count < 4
                );
                var written = TlvElement.Parse(
                    TlvWriter.Encode(
                        (
                            shared < 0
                                ? wanted
                                : wanted with
                                {
                                    Subjects = [.. entries[shared].Subjects, subject.NodeId],
                                }
                        ).WriteFields
                    )
                );
                return shared < 0 ? [.. present, written] : [.. present[..shared], written, .. present[(shared + 1)..]];
            },
            cancellation
        );

    private static bool Says(TlvElement entry, TlvElement wanted) =>
        Fields(entry)
            .Select(field => (field.Tag, field.AsUInt64()))
            .ToHashSet()
            .SetEquals(Fields(wanted).Select(field => (field.Tag, field.AsUInt64())));

    private static IEnumerable<TlvElement> Fields(TlvElement entry) =>
        entry.Members.Where(field => field.Tag != Cluster.FabricIndexTag);

    // The data version makes the write fail, and start over, if somebody else has changed the list since it was read.
    private static async Task ChangeAsync(
        RemoteDevice device,
        AttributePath list,
        Func<List<TlvElement>, List<TlvElement>> change,
        CancellationToken cancellation
    )
    {
        for (var attempt = 1; ; attempt++)
        {
            var read = await device.ReadValueAsync(list, cancellation);
            var present = read.Value!.Value.AsArray().ToList();
            var changed = change(present);
            if (Encode(changed).Encoded.Span.SequenceEqual(Encode(present).Encoded.Span))
            {
                return;
            }

            try
            {
                await device.WriteAsync(list, Encode(changed), read.DataVersion, cancellation);
                return;
            }
            catch (DeviceRefusedException error)
                when (error.Status.Code == StatusCode.DataVersionMismatch && attempt < MaxTries)
            { }
            catch (DeviceRefusedException error)
                when (error.Status.Code is StatusCode.ResourceExhausted or StatusCode.ConstraintError)
            {
                // Some devices empty a list before they find that the new one does not fit.
                await device.WriteAsync(list, Encode(present), null, cancellation);
                throw new KilnException(
                    $"Node {device.NodeId} has no room for another entry in its {Schema.ClusterSchema.Of(list.Cluster!.Value).Name} list, which has {present.Count}. Remove one first.",
                    error
                );
            }
        }
    }

    private static TlvElement Encode(List<TlvElement> entries) =>
        TlvElement.Parse(
            new TlvWriter()
                .Array(default, entries, (list, entry) =>
                    list.Structure(default, fields =>
                        Fields(entry).ToList().ForEach(field => fields.Raw(field.Encoded.Span))
                    )
                )
                .ToArray()
        );
}
