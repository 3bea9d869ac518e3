using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Simulator;

/// <summary>A switch's list of the lights that it controls. It sends by unicast only, and so takes no group.</summary>
internal sealed class BindingCluster : Cluster
{
    private readonly StoredList _targets;

    public BindingCluster(FabricTable fabrics)
        : base(ClusterIds.Binding, revision: 1)
    {
        _targets = new StoredList(fabrics, "bindings", 16, entry =>
            entry.Find(2) is null
            && entry[1].AsUInt64() > 0
            && entry[3].AsUInt16() < ushort.MaxValue
            && entry.Find(4)?.AsUInt32() != 0
        );
        Add(_targets.AsAttribute(0, Privilege.Manage));
    }

    public async Task ToggleAsync(Connector connector, Action<string> say)
    {
        foreach (
            var (fabric, entry) in _targets
                .Entries.Where(item => (item.Entry.Find(4)?.AsUInt32() ?? ClusterIds.OnOff) == ClusterIds.OnOff)
                .ToList()
        )
        {
            try
            {
                var session = await connector.ConnectAsync(fabric, entry[1].AsUInt64(), default);
                await session.InvokeAsync(new(entry[3].AsUInt16(), ClusterIds.OnOff, OnOffCluster.Toggle));
                session.Close();
                say($"Toggled node {entry[1].AsUInt64()}.");
            }
            catch (KilnException error)
            {
                say($"Could not toggle node {entry[1].AsUInt64()}: {error.Message}");
            }
        }
    }
}
