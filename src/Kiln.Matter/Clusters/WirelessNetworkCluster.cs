using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Networks;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

/// <summary>
/// Network Commissioning for a virtual Thread or Wi-Fi device, with room for one network. Joining it puts the device on
/// its host's own. Only the network's id is stored.
/// </summary>
internal sealed class WirelessNetworkCluster : Cluster
{
    private const string StoredName = "network";
    private const uint Networks = 1;
    private const uint LastStatus = 5;
    private const uint LastNetworkId = 6;

    private readonly NodeStore _store;
    private readonly FailSafe _failSafe;
    private byte[]? _id;
    private NetworkCredentials? _added;
    private NetworkingStatus? _lastStatus;

    public WirelessNetworkCluster(NetworkKind kind, NodeStore store, FailSafe failSafe)
        : base(
            ClusterIds.NetworkCommissioning,
            revision: 2,
            (uint)(kind == NetworkKind.Thread ? NetworkFeatures.Thread : NetworkFeatures.WiFi)
        )
    {
        (_store, _failSafe, _id) = (store, failSafe, StoredIn(store));
        IsJoined = _id is not null;
        AddAttributes();
        if (kind == NetworkKind.Thread)
        {
            const uint SupportedThreadFeatures = 9,
                ThreadVersion = 10;
            const byte FullThreadDevice = 8,
                Thread13 = 4;
            AddNumber(SupportedThreadFeatures, () => FullThreadDevice);
            AddNumber(ThreadVersion, () => Thread13);
            Add(Command(3, 5, fields => AddNetwork(() => new ThreadDataset(fields[0].AsBytes()))));
        }
        else
        {
            const uint SupportedWiFiBands = 8,
                Band2G4 = 0;
            AddIds(SupportedWiFiBands, () => [Band2G4]);
            Add(Command(2, 5, fields => AddNetwork(() => new WiFiNetwork(fields[0].AsBytes(), fields[1].AsBytes()))));
        }

        Add(Command(4, 5, fields => RemoveNetwork(fields[0].AsBytes())));
        Add(Command(6, 7, fields => ConnectNetwork(fields[0].AsBytes())));
        failSafe.Ended += Settle;
    }

    /// <summary>The device has joined a network or left it.</summary>
    public event Action? Changed;

    /// <summary>Says how an attempt to join goes.</summary>
    public Func<NetworkCredentials, NetworkingStatus> Join { get; set; } = _ => NetworkingStatus.Success;

    public bool IsJoined { get; private set; }

    public static byte[]? StoredIn(NodeStore store) =>
        store.State.Values.GetValueOrDefault(StoredName) is [_, ..] id ? id : null;

    private void AddAttributes()
    {
        const uint MaxNetworks = 0,
            ScanMaxTimeSeconds = 2,
            ConnectMaxTimeSeconds = 3,
            InterfaceEnabled = 4,
            LastConnectError = 7;
        void Show(uint id, Action<TlvWriter> read) => Add(NetworkCommissioningCluster.ForAdministrators(id, read));
        Show(MaxNetworks, writer => writer.UInt(default, 1));
        Show(Networks, writer =>
            writer.Array<byte[]>(default, _id is null ? [] : [_id], (list, id) =>
                list.StartStructure().Bytes(0, id).Boolean(1, IsJoined).End()
            )
        );
        AddNumber(ScanMaxTimeSeconds, () => 10);
        AddNumber(ConnectMaxTimeSeconds, () => 20);
        AddValue(InterfaceEnabled, writer => writer.Boolean(default, true));
        Show(LastStatus, writer => writer.NullableUInt(default, (byte?)_lastStatus));
        Show(LastNetworkId, writer => _ = _id is null ? writer.Null(default) : writer.Bytes(default, _id));
        Show(LastConnectError, writer => writer.Null(default));
    }

    private CommandDefinition Command(uint id, uint responseId, Func<TlvElement, NetworkingStatus> run) =>
        new(id, responseId, Privilege.Administer, call =>
        {
            const uint ConnectNetworkResponse = 7;
            StatusException.ThrowUnless(_failSafe.Progress is not null, StatusCode.FailSafeRequired);
            var status = run(call.Fields);
            call.Response.UInt(0, (byte)status);
            if (responseId == ConnectNetworkResponse)
            {
                _lastStatus = status;
                call.Response.Null(2);
            }
            else if (status == NetworkingStatus.Success)
            {
                call.Response.UInt(2, 0);
            }

            MarkChanged(Networks, LastStatus, LastNetworkId);
        });

    private NetworkingStatus AddNetwork(Func<NetworkCredentials> read)
    {
        try
        {
            var network = read();
            if (_id is not null && !_id.SequenceEqual(network.Id))
            {
                return NetworkingStatus.BoundsExceeded;
            }

            (_id, _added) = (network.Id, network);
            return NetworkingStatus.Success;
        }
        catch (InputException)
        {
            return NetworkingStatus.OutOfRange;
        }
    }

    private NetworkingStatus RemoveNetwork(byte[] id)
    {
        if (_id?.SequenceEqual(id) != true)
        {
            return NetworkingStatus.NetworkIdNotFound;
        }

        (_id, _added) = (null, null);
        SetJoined(false);
        return NetworkingStatus.Success;
    }

    private NetworkingStatus ConnectNetwork(byte[] id)
    {
        if (_id?.SequenceEqual(id) != true)
        {
            return NetworkingStatus.NetworkIdNotFound;
        }

        var status = _added is null ? NetworkingStatus.Success : Join(_added);
        SetJoined(status == NetworkingStatus.Success);
        return status;
    }

    private void Settle(bool completed)
    {
        if (completed)
        {
            _store.Save(
                _store.State with
                {
                    Values = new Dictionary<string, byte[]>(_store.State.Values) { [StoredName] = _id ?? [] },
                }
            );
        }

        (_id, _added) = (StoredIn(_store), null);
        SetJoined(_id is not null);
        MarkChanged(Networks, LastNetworkId);
    }

    private void SetJoined(bool isJoined)
    {
        if (isJoined != IsJoined)
        {
            IsJoined = isJoined;
            Changed?.Invoke();
        }
    }
}
