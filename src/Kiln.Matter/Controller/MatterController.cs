using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Discovery;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>The administrator of Kiln's own fabric. It can be used from any thread, and by several processes at once.</summary>
public sealed class MatterController : IAsyncDisposable
{
    private readonly Dictionary<ulong, RemoteDevice> _remotes = [];
    private readonly string _folder;
    private readonly Messenger _messenger;
    private readonly Lazy<ControllerState> _state;
    private readonly Lazy<Fabric> _fabric;

    internal MatterController(MatterHost host, string folder)
    {
        (Host, _folder, Store) = (host, folder, new ControllerStore(folder));
        _state = new(Store.Read);
        _fabric = new(() => Fabric.Own(State.Own, State.ProtectionKey));
        _messenger = new Messenger(host.Loop, host.Listen(0));
        Connector = new Connector(_messenger, host.Mdns);
        Subscriptions = new SubscriptionClient(_messenger);
        _messenger.Start();
    }

    /// <summary>The name of this machine's loopback interface.</summary>
    public static string Loopback => NetworkLink.LoopbackName;

    public IReadOnlyList<PairedDevice> Devices => Store.Devices;

    /// <summary>The compressed id by which the fabric is advertised; null before the first pairing.</summary>
    public ulong? FabricId => Devices.Count == 0 ? null : Fabric.Credentials.CompressedId;

    internal MatterHost Host { get; }

    internal ControllerStore Store { get; }

    /// <summary>As it was at first use. Its keys never change, but its list of devices may.</summary>
    internal ControllerState State => _state.Value;

    internal Fabric Fabric => _fabric.Value;

    internal Connector Connector { get; }

    internal SubscriptionClient Subscriptions { get; }

    private bool IsOnLoopback { get; init; }

    /// <param name="interfaceName">The one network interface to use. Without it, all.</param>
    public static async Task<MatterController> OpenAsync(StateFolder state, string? interfaceName, ILogger logger) =>
        new(await MatterHost.StartAsync(interfaceName, TimeProvider.System, logger), FolderIn(state))
        {
            IsOnLoopback = interfaceName == Loopback,
        };

    /// <summary>Lists the paired devices without using the network.</summary>
    public static IReadOnlyList<PairedDevice> DevicesIn(StateFolder state) =>
        new ControllerStore(FolderIn(state)).Devices;

    /// <summary>Listens for a while, and returns the nodes that can be paired and those that are on any fabric.</summary>
    public Task<IReadOnlyList<DiscoveredNode>> DiscoverAsync(
        TimeSpan duration,
        CancellationToken cancellation = default
    ) =>
        Host.Loop.RunAsync<IReadOnlyList<DiscoveredNode>>(async () =>
        {
            using var pairable = ServiceSearch.Browse(Host.Mdns, ServiceInstance.CommissionableService);
            using var operational = ServiceSearch.Browse(Host.Mdns, ServiceInstance.OperationalService);
            await Host.Loop.DelayAsync(duration, cancellation);
            return
            [
                .. pairable.Found.OrderBy(node => node.Discriminator),
                .. operational.Found.OrderBy(node => node.Instance, StringComparer.Ordinal),
            ];
        });

    /// <summary>Pairs a device that is on the network with its pairing window open.</summary>
    public Task<Pairing> PairAsync(
        SetupCode code,
        AttestationPolicy? policy = null,
        CancellationToken cancellation = default
    )
    {
        var verifier = new AttestationVerifier(policy?.TrustStore);
        return Host.Loop.RunAsync(() => RunAsync(code, new() { Attestation = policy }, verifier, null, cancellation));
    }

    /// <summary>
    /// Pairs a device wherever it answers first: on the network, or over Bluetooth if its code allows that. One that is
    /// found over Bluetooth is also put on a network. After a failure, the device can be paired again.
    /// </summary>
    public Task<Pairing> CommissionAsync(
        SetupCode code,
        CommissioningOptions options,
        CancellationToken cancellation = default
    )
    {
        var verifier = new AttestationVerifier(options.Attestation?.TrustStore);
        // A QR code may be wrong about its device, so naming an adapter overrules it.
        var bluetooth = code.MayUseBluetooth || options.Adapter is not null ? SearchWith(options) : null;
        return Host.Loop.RunAsync(() => RunAsync(code, options, verifier, bluetooth, cancellation));
    }

    /// <exception cref="InputException">No device is paired under this id.</exception>
    public RemoteDevice Device(ulong nodeId)
    {
        lock (_remotes)
        {
            return _remotes.GetValueOrDefault(nodeId)
                ?? (
                    _remotes[nodeId] =
                        Devices is var all && all.Any(device => device.NodeId == nodeId)
                            ? new RemoteDevice(this, nodeId)
                            : throw new InputException(
                                $"No device is paired as node {nodeId}. {(all.Count == 0 ? "Pair one with 'kiln device pair CODE'." : "'kiln device list' shows those that are.")}"
                            )
                );
        }
    }

    /// <summary>Drops a device from the list without telling it, for one that is gone for good.</summary>
    public void Forget(ulong nodeId) =>
        Store.Change(state => state with { Devices = [.. state.Devices.Where(device => device.NodeId != nodeId)] });

    public async ValueTask DisposeAsync()
    {
        await Host.Loop.RunAsync(() =>
        {
            _messenger.Sessions.CloseAll();
            _messenger.Dispose();
        });
        await Host.DisposeAsync();
    }

    /// <summary>The devices that advertise over Bluetooth that they can be paired, or why none can be heard.</summary>
    internal Task<(IReadOnlyList<BluetoothNode> Nodes, BluetoothException? Problem)> ListenAsync(
        CommissioningOptions options,
        TimeSpan duration,
        CancellationToken cancellation
    ) =>
        Host.Loop.RunAsync<(IReadOnlyList<BluetoothNode>, BluetoothException?)>(async () =>
        {
            await using var search = SearchWith(options);
            search.Listen();
            await Host.Loop.DelayAsync(duration, cancellation);
            return ([.. search.Found], search.Problem);
        });

    private static string FolderIn(StateFolder state) => state.Subfolder("controller");

    private async Task<Pairing> RunAsync(
        SetupCode code,
        CommissioningOptions options,
        AttestationVerifier verifier,
        BluetoothSearch? bluetooth,
        CancellationToken cancellation
    )
    {
        await using var search = new DeviceSearch(this, code, bluetooth, needsBluetooth: options.Adapter is not null);
        return await new Commissioner(this, await search.FindAsync(cancellation), options, cancellation).RunAsync(
            verifier
        );
    }

    private BluetoothSearch SearchWith(CommissioningOptions options) => new(Host.Loop, cancellation =>
        {
            if (options.Air is { } air)
            {
                return Task.FromResult(air.Adapter());
            }

            // Whoever keeps to loopback means no real device, so no real radio is used unasked.
            var name = options.Adapter ?? BluetoothAdapters.Preferred ?? (IsOnLoopback ? VirtualAir.AdapterName : null);
            return name == VirtualAir.AdapterName
                ? VirtualAir.OpenAsync(new(Path.GetDirectoryName(_folder)!), cancellation)
                : BluetoothAdapters.OpenAsync(name, Host.Loop.Time, Host.Loop.Logger, cancellation);
        });
}
