using System.Collections.Immutable;
using Kiln.Matter.Interaction;
using Kiln.Matter.Tlv;
using Key = (ushort Endpoint, uint Cluster, uint Attribute);

namespace Kiln.Matter.Controller;

/// <summary>An attribute's value as TLV, to be decoded as needed, or the status that the device gave instead.</summary>
public sealed record CachedAttribute(
    ushort Endpoint,
    uint Cluster,
    uint Attribute,
    TlvElement? Value,
    Status Status,
    uint? DataVersion
)
{
    public AttributePath Path => new(Endpoint, Cluster, Attribute);
}

/// <summary>What one report changed. A value that was reported again as it was is no change.</summary>
public sealed record CacheChange(
    IReadOnlyList<CachedAttribute> Attributes,
    IReadOnlyList<ushort> AddedEndpoints,
    IReadOnlyList<ushort> RemovedEndpoints
)
{
    public IEnumerable<(ushort Endpoint, uint Cluster)> Clusters =>
        Attributes.Select(changed => (changed.Endpoint, changed.Cluster)).Distinct();

    public IEnumerable<ushort> Endpoints => Attributes.Select(changed => changed.Endpoint).Union(RemovedEndpoints);
}

/// <summary>One device's attributes. It can be read from any thread, and never shows part of a report.</summary>
public sealed class AttributeCache
{
    private const uint PartsList = 3;

    private ImmutableSortedDictionary<Key, CachedAttribute> _attributes = ImmutableSortedDictionary<
        Key,
        CachedAttribute
    >.Empty;

    // A cluster's version vouches only for the paths of the query that brought it.
    private readonly Dictionary<(ushort Endpoint, uint Cluster), (uint Version, ReportQuery Query)> _versions = [];

    public event Action<CacheChange>? Changed;

    /// <summary>Each attribute report as the device sent it, with a chunked list still in pieces.</summary>
    public event Action<AttributeReport>? AttributeReported;

    public event Action<EventReport>? EventReported;

    /// <summary>A whole report has been taken in, even one that changed nothing.</summary>
    public event Action? ReportEnded;

    public IEnumerable<CachedAttribute> All => _attributes.Values;

    public IEnumerable<ushort> Endpoints => EndpointsOf(_attributes);

    public CachedAttribute? Find(ushort endpoint, uint cluster, uint attribute) =>
        _attributes.GetValueOrDefault((endpoint, cluster, attribute));

    /// <summary>In the order of their ids. A wildcard finds only values, and a whole path also its error.</summary>
    public IEnumerable<CachedAttribute> Matching(params IReadOnlyList<AttributePath> paths) =>
        All.Where(cached =>
            paths.Any(path => path.Covers(cached.Path) && (path.IsConcrete || cached.Value is not null))
        );

    /// <summary>Null if it is unknown or was refused.</summary>
    internal TlvElement? ValueAt(AttributePath concrete) =>
        Find(concrete.Endpoint!.Value, concrete.Cluster!.Value, concrete.Attribute!.Value)?.Value;

    /// <summary>Adds the versions of the clusters whose cached values answer the query, for the device to leave out.</summary>
    internal ReportQuery WithKnownVersions(ReportQuery query) =>
        query with
        {
            KnownVersions = _versions
                .Where(known => Answers(known.Value.Query, query, known.Key.Endpoint, known.Key.Cluster))
                .Select(known => (known.Key.Endpoint, known.Key.Cluster, known.Value.Version))
                .ToHashSet(),
        };

    internal void Apply(ReportQuery query, IReadOnlyList<ReportChunk> report)
    {
        var pieces = report.SelectMany(chunk => chunk.Attributes).ToList();
        var (before, reported) = (_attributes, Join(pieces));
        var after = before.SetItems(reported);
        if (reported.GetValueOrDefault(((ushort)0, ClusterIds.Descriptor, PartsList))?.Value is { } parts)
        {
            var present = parts.AsArray().Select(part => part.AsUInt16()).Append((ushort)0).ToHashSet();
            after = after.RemoveRange(after.Keys.Where(key => !present.Contains(key.Endpoint)));
        }

        _attributes = after;
        var change = new CacheChange(
            [
                .. reported
                    .Where(entry => !IsSame(before.GetValueOrDefault(entry.Key), entry.Value))
                    .Select(entry => entry.Value),
            ],
            [.. EndpointsOf(after).Except(EndpointsOf(before))],
            [.. EndpointsOf(before).Except(EndpointsOf(after))]
        );
        NoteVersions(query, reported.Values, change.RemovedEndpoints);

        pieces.ForEach(piece => AttributeReported?.Invoke(piece));
        report.SelectMany(chunk => chunk.Events).ToList().ForEach(raised => EventReported?.Invoke(raised));
        if (change.Endpoints.Any())
        {
            Changed?.Invoke(change);
        }

        ReportEnded?.Invoke();
    }

    private static IEnumerable<ushort> EndpointsOf(ImmutableSortedDictionary<Key, CachedAttribute> attributes) =>
        attributes.Values.Where(cached => cached.Value is not null).Select(cached => cached.Endpoint).Distinct();

    private static bool IsSame(CachedAttribute? old, CachedAttribute reported) =>
        old is not null
        && old.Status == reported.Status
        && (old.Value?.Encoded ?? default).Span.SequenceEqual((reported.Value?.Encoded ?? default).Span);

    private static bool Answers(ReportQuery earlier, ReportQuery query, ushort endpoint, uint cluster) =>
        earlier.FabricFiltered == query.FabricFiltered
        && query.Attributes.Where(path => path.Covers(new(endpoint, cluster, path.Attribute))).ToList() is [_, ..] asked
        && asked.TrueForAll(path =>
            earlier.Attributes.Any(known => known.Covers(new(endpoint, cluster, path.Attribute)))
        );

    // Each value is copied out, so that it does not keep its whole message alive.
    private static Dictionary<Key, CachedAttribute> Join(List<AttributeReport> pieces)
    {
        Dictionary<Key, CachedAttribute> joined = [];
        foreach (
            var group in pieces.GroupBy(piece =>
                (piece.Path.Endpoint!.Value, piece.Path.Cluster!.Value, piece.Path.Attribute!.Value)
            )
        )
        {
            // A list that changed while it was being sent starts again.
            var all = group.ToList();
            var start = all.FindLastIndex(piece => !piece.Path.Appends);
            var head = start >= 0 ? all[start] : throw new TlvException("A list's items came without its start.");
            var items = all[(start + 1)..];
            var (writer, failed) = (new TlvWriter(), all[start..].Find(piece => piece.Value is null));
            if (failed is null)
            {
                _ =
                    items.Count == 0
                        ? writer.Element(default, head.Value!.Value)
                        : writer.Array(
                            default,
                            head.Value!.Value.AsArray().Concat(items.Select(item => item.Value!.Value)),
                            (list, item) => list.Element(default, item)
                        );
            }

            var (endpoint, cluster, attribute) = group.Key;
            joined[group.Key] = new(
                endpoint,
                cluster,
                attribute,
                failed is null ? TlvElement.Parse(writer.ToArray()) : null,
                (failed ?? head).Status,
                head.DataVersion
            );
        }

        return joined;
    }

    private void NoteVersions(
        ReportQuery query,
        IEnumerable<CachedAttribute> reported,
        IReadOnlyList<ushort> removedEndpoints
    )
    {
        foreach (var cluster in reported.GroupBy(cached => (cached.Endpoint, cached.Cluster)))
        {
            // Two versions in one report mean that the cluster changed meanwhile, and neither vouches for all of it.
            _versions.Remove(cluster.Key);
            if (cluster.Select(cached => cached.DataVersion).Distinct().ToList() is [{ } version])
            {
                _versions[cluster.Key] = (version, query);
            }
        }

        _versions
            .Keys.Where(key => removedEndpoints.Contains(key.Endpoint))
            .ToList()
            .ForEach(key => _versions.Remove(key));
    }
}
