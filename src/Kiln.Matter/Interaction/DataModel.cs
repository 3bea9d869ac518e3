using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Interaction;

internal sealed record DeviceType(uint Id, ushort Revision);

internal sealed record Endpoint(ushort Id, IReadOnlyList<DeviceType> DeviceTypes)
{
    public SortedDictionary<uint, Cluster> Clusters { get; } = [];

    public IReadOnlyList<uint> ClientClusters { get; init; } = [];
}

/// <summary>A node's endpoints and clusters, and who may use them.</summary>
internal sealed class DataModel(FabricTable fabrics, EventLog events)
{
    private readonly SortedDictionary<ushort, Endpoint> _endpoints = [];

    public event Action<AttributePath>? AttributeChanged;

    public IEnumerable<Endpoint> Endpoints => _endpoints.Values;

    public EventLog Events => events;

    public void Add(Endpoint endpoint, IEnumerable<Cluster> clusters)
    {
        _endpoints.Add(endpoint.Id, endpoint);
        foreach (var cluster in clusters)
        {
            endpoint.Clusters.Add(cluster.Id, cluster);
            cluster.AttributeChanged += attribute => AttributeChanged?.Invoke(new(endpoint.Id, cluster.Id, attribute));
            cluster.EventRaised += (id, priority, fabric, fields) =>
                events.Add(new(endpoint.Id, cluster.Id, id), priority, fabric, fields);
        }
    }

    public bool Allows(Subject subject, Privilege needed, ushort endpoint, uint cluster)
    {
        // Whoever knows the passcode administers the node while it is being commissioned.
        if (subject.AuthMode == AuthMode.Pase)
        {
            return true;
        }

        var deviceTypes = _endpoints.GetValueOrDefault(endpoint)?.DeviceTypes.Select(type => type.Id) ?? [];
        return fabrics
            .Find(subject.FabricIndex)
            ?.AccessList.Any(entry => entry.Grants(subject, needed, endpoint, cluster, deviceTypes))
            ?? false;
    }

    public void Demand(Subject subject, Privilege needed, ushort endpoint, uint cluster) =>
        StatusException.ThrowUnless(Allows(subject, needed, endpoint, cluster), StatusCode.UnsupportedAccess);

    /// <summary>Throws the status for a cluster that is missing. Access comes first, so that a stranger learns nothing.</summary>
    public Cluster Resolve(Subject subject, ushort endpoint, uint cluster)
    {
        Demand(subject, Privilege.View, endpoint, cluster);
        return (
            _endpoints.GetValueOrDefault(endpoint) ?? throw new StatusException(StatusCode.UnsupportedEndpoint)
        ).Clusters.GetValueOrDefault(cluster) ?? throw new StatusException(StatusCode.UnsupportedCluster);
    }

    public IEnumerable<(ushort Endpoint, Cluster Cluster)> Matching(ushort? endpoint, uint? cluster) =>
        from candidate in Endpoints
        where (endpoint ?? candidate.Id) == candidate.Id
        from found in candidate.Clusters.Values
        where (cluster ?? found.Id) == found.Id
        select (candidate.Id, found);
}
