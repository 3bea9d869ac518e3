using Kiln.Core;
using Kiln.Matter.Interaction;
using Kiln.Matter.Requests;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Controller;

/// <summary>One side of a binding. Without an endpoint, the device's only one that fits.</summary>
/// <param name="Endpoint">Needed only where the device has several that would do.</param>
public sealed record DeviceEndpoint(RemoteDevice Device, ushort? Endpoint = null);

/// <summary>Makes switches control lights directly. Doing it twice changes nothing, and no existing entry is lost.</summary>
public static class Bindings
{
    /// <summary>The key set that all of Kiln's groups share. A device need hold only two besides the fabric's own.</summary>
    private const ushort KeySetId = 0x4B;

    /// <summary>Returns the clusters that were bound: On/Off, and Level Control if both ends have it.</summary>
    public static async Task<IReadOnlyList<uint>> BindAsync(
        DeviceEndpoint lightSwitch,
        DeviceEndpoint light,
        CancellationToken cancellation = default
    )
    {
        var from = await FindAsync(lightSwitch, isSwitch: true, cancellation);
        var to = await FindAsync(light, isSwitch: false, cancellation);
        var clusters = Controlled(from, to);
        // The light first, since a switch may try a binding as soon as it has it.
        await DeviceLists.GrantAsync(
            light.Device,
            new(AuthMode.Case, 0, lightSwitch.Device.NodeId, []),
            to.Id,
            clusters,
            cancellation
        );
        await DeviceLists.AddAsync(
            lightSwitch.Device,
            Binding.List(from.Id),
            clusters.Select(cluster =>
                TlvWriter.Encode(entry => entry.UInt(1, light.Device.NodeId).UInt(3, to.Id).UInt(4, cluster))
            ),
            cancellation
        );
        return clusters;
    }

    /// <summary>Puts the lights into a multicast group, and binds the switch to it.</summary>
    /// <param name="id">Without it, one that follows from the switch's node id, so that each switch has its own.</param>
    public static async Task<ushort> GroupAsync(
        DeviceEndpoint lightSwitch,
        IReadOnlyList<DeviceEndpoint> lights,
        ushort? id,
        string name,
        CancellationToken cancellation = default
    )
    {
        var groupId = id ?? (ushort)(0x100 + (lightSwitch.Device.NodeId % 0xFE00));
        if (groupId is 0 or >= 0xFF00 || System.Text.Encoding.UTF8.GetByteCount(name) > 16)
        {
            throw new InputException("A group has an id from 1 to 65279, and a name of at most 16 bytes.");
        }

        // Every device is looked at before any is changed.
        var from = await FindAsync(lightSwitch, isSwitch: true, cancellation);
        var members = await Task.WhenAll(lights.Select(light => FindAsync(light, isSwitch: false, cancellation)));
        if (members.FirstOrDefault(member => !member.Servers.Contains(ClusterIds.Groups)) is { } unfit)
        {
            throw new KilnException(
                $"Node {unfit.Device.NodeId} has no Groups cluster on endpoint {unfit.Id}. Bind it by itself with 'kiln device bind'."
            );
        }

        foreach (var member in members)
        {
            await JoinAsync(member, groupId, name, cancellation);
            await DeviceLists.GrantAsync(
                member.Device,
                new(AuthMode.Group, 0, groupId, []),
                member.Id,
                Controlled(from, member),
                cancellation
            );
        }

        await JoinAsync(from, groupId, name, cancellation);
        await DeviceLists.AddAsync(
            from.Device,
            Binding.List(from.Id),
            [TlvWriter.Encode(entry => entry.UInt(2, groupId))],
            cancellation
        );
        return groupId;
    }

    private static uint[] Controlled(Found lightSwitch, Found light) =>
        lightSwitch.Clients.Contains(ClusterIds.LevelControl) && light.Servers.Contains(ClusterIds.LevelControl)
            ? [ClusterIds.OnOff, ClusterIds.LevelControl]
            : [ClusterIds.OnOff];

    private static async Task JoinAsync(Found member, ushort groupId, string name, CancellationToken cancellation)
    {
        var device = member.Device;
        await device.SendAsync(
            GroupKeyManagement.KeySetWrite(KeySetId, device.Controller.State.GroupKey),
            cancellation
        );
        await DeviceLists.AddAsync(
            device,
            GroupKeyManagement.GroupKeyMap,
            [TlvWriter.Encode(entry => entry.UInt(1, groupId).UInt(2, KeySetId))],
            cancellation
        );
        // A switch needs only the key, but some send to a group only once they are in it.
        if (!member.Servers.Contains(ClusterIds.Groups))
        {
            return;
        }

        var added = await device.SendAsync(Groups.AddGroup(member.Id, groupId, name), cancellation);
        if ((StatusCode)added[0].AsByte() is var status and not StatusCode.Success)
        {
            throw new DeviceRefusedException(
                $"Node {device.NodeId} refused to join group {groupId}: {status}.",
                status
            );
        }
    }

    private static async Task<Found> FindAsync(DeviceEndpoint named, bool isSwitch, CancellationToken cancellation)
    {
        var (servers, clients) = (Descriptor.ServerList(named.Endpoint), Descriptor.ClientList(named.Endpoint));
        var lists = await named.Device.ReadAsync([servers, clients], cancellation);
        uint[] Ids(IEnumerable<CachedAttribute> ofEndpoint, AttributePath path) =>
            [
                .. ofEndpoint
                    .FirstOrDefault(list => path.Covers(list.Path))
                    ?.Value?.AsArray()
                    .Select(id => id.AsUInt32())
                    ?? [],
            ];
        var fitting = lists
            .GroupBy(list => list.Endpoint)
            .Select(endpoint => new Found(named.Device, endpoint.Key, Ids(endpoint, servers), Ids(endpoint, clients)))
            .Where(found =>
                isSwitch
                    ? found.Servers.Contains(ClusterIds.Binding) && found.Clients.Contains(ClusterIds.OnOff)
                    : found.Servers.Contains(ClusterIds.OnOff)
            )
            .ToList();
        var (node, role) = (named.Device.NodeId, isSwitch ? "switch that can be bound" : "light");
        return fitting switch
        {
            [var only] => only,
            [] => throw new KilnException(
                $"Node {node} has no {role}{(named.Endpoint is null ? "" : $" on endpoint {named.Endpoint}")}. Name the switch first, then the light."
            ),
            _ => throw new InputException(
                $"Node {node} has more than one {role}. Name one: {string.Join(", ", fitting.Select(found => $"{node}:{found.Id}"))}."
            ),
        };
    }

    private sealed record Found(RemoteDevice Device, ushort Id, uint[] Servers, uint[] Clients);
}
