using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>What a read or a subscription asks for.</summary>
/// <param name="KnownVersions">Clusters that the client has cached, and can be left out if they are unchanged.</param>
internal sealed record ReportQuery(
    IReadOnlyList<AttributePath> Attributes,
    IReadOnlyList<EventPath> Events,
    ulong FirstEvent,
    bool FabricFiltered,
    IReadOnlySet<(ushort Endpoint, uint Cluster, uint Version)> KnownVersions
)
{
    public const int MaxPaths = 128;

    // Both messages have the same fields in the same order, under other tags.
    private static readonly (int Attributes, int FabricFiltered) ReadTags = (0, 3),
        SubscribeTags = (3, 7);

    public static ReportQuery FromRead(TlvElement request) => Parse(request, ReadTags);

    public static ReportQuery FromSubscribe(TlvElement request) => Parse(request, SubscribeTags);

    public static ReportQuery For(params AttributePath[] attributes) =>
        new(attributes, [], 0, true, new HashSet<(ushort, uint, uint)>());

    public void WriteRead(TlvWriter writer) => Write(writer, ReadTags);

    public void WriteSubscribe(TlvWriter writer) => Write(writer, SubscribeTags);

    private static ReportQuery Parse(TlvElement request, (int, int) tags)
    {
        var (attributesTag, fabricFilteredTag) = tags;
        var query = new ReportQuery(
            [.. request.Items(attributesTag).Select(AttributePath.Parse)],
            [.. request.Items(attributesTag + 1).Select(EventPath.Parse)],
            request.Items(attributesTag + 2).Select(filter => filter[1].AsUInt64()).DefaultIfEmpty().Max(),
            request[fabricFilteredTag].AsBoolean(),
            request
                .Items(fabricFilteredTag + 1)
                .Select(filter => (filter[0][1].AsUInt16(), filter[0][2].AsUInt32(), filter[1].AsUInt32()))
                .ToHashSet()
        );
        StatusException.ThrowUnless(query.Attributes.Count + query.Events.Count <= MaxPaths, StatusCode.PathsExhausted);
        // An attribute's id has no meaning apart from its cluster, unless every cluster has it.
        StatusException.ThrowUnless(
            query.Attributes.All(path =>
                !path.Appends && path is not { Cluster: null, Attribute: < Cluster.FirstGlobalAttribute }
            ),
            StatusCode.InvalidAction
        );
        return query;
    }

    private void Write(TlvWriter writer, (int Attributes, int FabricFiltered) tags)
    {
        // Filters only save traffic, so those that do not fit the message are left out.
        const int RoomForLastFilter = 48;
        if (Attributes.Count > 0)
        {
            writer.Array(tags.Attributes, Attributes, (list, path) => path.Write(list, default));
        }

        if (Events.Count > 0)
        {
            writer
                .Array(tags.Attributes + 1, Events, (list, path) => path.Write(list, default))
                .StartArray(tags.Attributes + 2)
                .StartStructure()
                .UInt(1, FirstEvent)
                .End()
                .End();
        }

        writer.Boolean(tags.FabricFiltered, FabricFiltered);
        if (KnownVersions.Count > 0)
        {
            writer.Array(
                tags.FabricFiltered + 1,
                KnownVersions.TakeWhile(_ => writer.Length < Messages.Message.MaxPayload - RoomForLastFilter),
                (list, known) =>
                    list.StartStructure()
                        .StartList(0)
                        .UInt(1, known.Endpoint)
                        .UInt(2, known.Cluster)
                        .End()
                        .UInt(1, known.Version)
                        .End()
            );
        }
    }
}
