using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>What a read or a subscription asks for.</summary>
/// <param name="KnownVersions">Clusters that the client has cached, and can be left out if they are unchanged.</param>
internal sealed record ReportQuery(
    IReadOnlyList<AttributePath> Attributes,
    IReadOnlyList<EventPath> Events,
    ulong FirstEvent,
    bool FabricFiltered,
    IReadOnlySet<(ushort Endpoint, uint Cluster, uint Version)> KnownVersions)
{
    public const int MaxPaths = 128;

    public static ReportQuery FromRead(TlvElement request) => Parse(request, attributesTag: 0, fabricFilteredTag: 3);

    public static ReportQuery FromSubscribe(TlvElement request) => Parse(request, attributesTag: 3, fabricFilteredTag: 7);

    // Both messages have the same fields in the same order, under other tags.
    private static ReportQuery Parse(TlvElement request, int attributesTag, int fabricFilteredTag)
    {
        var query = new ReportQuery(
            [.. request.Items(attributesTag).Select(AttributePath.Parse)],
            [.. request.Items(attributesTag + 1).Select(EventPath.Parse)],
            request.Items(attributesTag + 2).Select(filter => filter[1].AsUInt64()).DefaultIfEmpty().Max(),
            request[fabricFilteredTag].AsBoolean(),
            request.Items(fabricFilteredTag + 1).Select(filter => (filter[0][1].AsUInt16(), filter[0][2].AsUInt32(), filter[1].AsUInt32())).ToHashSet());
        StatusException.ThrowUnless(query.Attributes.Count + query.Events.Count <= MaxPaths, StatusCode.PathsExhausted);
        // An attribute's id has no meaning apart from its cluster, unless every cluster has it.
        StatusException.ThrowUnless(
            query.Attributes.All(path => !path.Appends && path is not { Cluster: null, Attribute: < Cluster.FirstGlobalAttribute }),
            StatusCode.InvalidAction);
        return query;
    }
}
