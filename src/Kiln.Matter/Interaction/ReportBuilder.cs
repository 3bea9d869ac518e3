using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>Encoded report items, each small enough for a message.</summary>
internal sealed record Report(IReadOnlyList<byte[]> Attributes, IReadOnlyList<byte[]> Events);

/// <summary>
/// Answers a query in one go, so that a report is a snapshot however many messages it takes. A path that names one
/// thing gets a status if it fails; a wildcard leaves out what does not exist or is not allowed.
/// </summary>
internal sealed class ReportBuilder(DataModel model, Subject subject, ReportQuery query)
{
    public Report Everything() =>
        new(
            [.. query.Attributes.Where(path => path.IsConcrete).SelectMany(AttributeFailure), .. Values(IsNewToClient)],
            [.. query.Events.Where(path => path.IsConcrete).SelectMany(EventFailure), .. EventsFrom(query.FirstEvent)]
        );

    public Report Changes(IReadOnlySet<AttributePath> changed, ulong firstEvent) =>
        new([.. Values((path, _) => changed.Contains(path))], [.. EventsFrom(Math.Max(firstEvent, query.FirstEvent))]);

    /// <summary>Whether the query reaches anything that its sender may read.</summary>
    public bool FindsAnything() =>
        Readable().Any()
        || query.Events.Any(path =>
            model
                .Matching(path.Endpoint, path.Cluster)
                .Any(found =>
                    found.Cluster.Events.Keys.Any(id =>
                        (path.Event ?? id) == id && MayRead(new(found.Endpoint, found.Cluster.Id, id))
                    )
                )
        );

    public bool Wants(LoggedEvent logged) =>
        (logged.OnlyForFabric ?? subject.FabricIndex) == subject.FabricIndex
        && query.Events.Any(path => path.Covers(logged.Path))
        && MayRead(logged.Path);

    private static byte[] Data(AttributePath path, uint version, TlvElement value) =>
        TlvWriter.Encode(report => path.Write(report.StartStructure(1).UInt(0, version), 1).Element(2, value).End());

    private static IEnumerable<byte[]> FailureOf(Action check, Func<TlvWriter, TlvTag, TlvWriter> writePath)
    {
        try
        {
            check();
            return [];
        }
        catch (StatusException refusal)
        {
            return
            [
                TlvWriter.Encode(report =>
                    writePath(report.StartStructure(0), 0).Structure(1, refusal.Status.Write).End()
                ),
            ];
        }
    }

    private IEnumerable<byte[]> AttributeFailure(AttributePath path) =>
        FailureOf(
            () =>
            {
                var cluster = model.Resolve(subject, path.Endpoint!.Value, path.Cluster!.Value);
                var attribute = cluster.Attributes.GetValueOrDefault(path.Attribute!.Value)
                    ?? throw new StatusException(StatusCode.UnsupportedAttribute);
                model.Demand(subject, attribute.ReadPrivilege, path.Endpoint.Value, cluster.Id);
            },
            path.Write
        );

    private IEnumerable<byte[]> EventFailure(EventPath path) =>
        FailureOf(
            () =>
            {
                var cluster = model.Resolve(subject, path.Endpoint!.Value, path.Cluster!.Value);
                StatusException.ThrowUnless(
                    cluster.Events.TryGetValue(path.Event!.Value, out var privilege),
                    StatusCode.UnsupportedEvent
                );
                model.Demand(subject, privilege, path.Endpoint.Value, cluster.Id);
            },
            path.Write
        );

    private bool IsNewToClient(AttributePath path, Cluster cluster) =>
        !query.KnownVersions.Contains((path.Endpoint!.Value, cluster.Id, cluster.DataVersion));

    private IEnumerable<(AttributePath Path, Cluster Cluster, AttributeDefinition Attribute)> Readable() =>
        (
            from asked in query.Attributes
            from found in model.Matching(asked.Endpoint, asked.Cluster)
            from attribute in found.Cluster.Attributes.Values
            where (asked.Attribute ?? attribute.Id) == attribute.Id
            where model.Allows(subject, attribute.ReadPrivilege, found.Endpoint, found.Cluster.Id)
            select (Path: new AttributePath(found.Endpoint, found.Cluster.Id, attribute.Id), found.Cluster, attribute)
        ).DistinctBy(item => item.Path);

    private IEnumerable<byte[]> Values(Func<AttributePath, Cluster, bool> include) =>
        Readable()
            .Where(item => include(item.Path, item.Cluster))
            .SelectMany(item => Value(item.Path, item.Cluster, item.Attribute));

    // A list that fits no message goes as an empty list and then item by item.
    private IEnumerable<byte[]> Value(AttributePath path, Cluster cluster, AttributeDefinition attribute)
    {
        var writer = new TlvWriter();
        attribute.Read(writer, new Reader(subject, query.FabricFiltered));
        var value = TlvElement.Parse(writer.ToArray());
        var whole = Data(path, cluster.DataVersion, value);
        return whole.Length <= ReportSender.Capacity
            ? [whole]
            : value
                .AsArray()
                .Select(item => Data(path with { Appends = true }, cluster.DataVersion, item))
                .Prepend(
                    Data(path, cluster.DataVersion, TlvElement.Parse(new TlvWriter().StartArray().End().ToArray()))
                );
    }

    private bool MayRead(EventPath path) =>
        model
            .Matching(path.Endpoint, path.Cluster)
            .Any(found =>
                model.Allows(subject, found.Cluster.Events[path.Event!.Value], found.Endpoint, found.Cluster.Id)
            );

    private IEnumerable<byte[]> EventsFrom(ulong first) =>
        model
            .Events.Events.Where(logged => logged.Number >= first && Wants(logged))
            .Select(logged =>
                TlvWriter.Encode(report =>
                    logged
                        .Path.Write(report.StartStructure(1), 0)
                        .UInt(1, logged.Number)
                        .UInt(2, (byte)logged.Priority)
                        .UInt(3, (ulong)logged.Time.ToUnixTimeMilliseconds())
                        .Element(7, logged.Data)
                        .End()
                )
            );
}
