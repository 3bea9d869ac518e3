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
    private readonly Messenger _messenger;
    private readonly Lazy<ControllerState> _state;
    private readonly Lazy<Fabric> _fabric;

    internal MatterController(MatterHost host, string folder)
    {
        (Host, Store) = (host, new ControllerStore(folder));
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

    /// <param name="interfaceName">The one network interface to use. Without it, all.</param>
    public static async Task<MatterController> OpenAsync(StateFolder state, string? interfaceName, ILogger logger) =>
        new(await MatterHost.StartAsync(interfaceName, TimeProvider.System, logger), FolderIn(state));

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
        return Host.Loop.RunAsync(async () =>
        {
            var (session, node) = await FindAndShakeAsync(code, cancellation);
            return await new Commissioner(this, session, node, cancellation).RunAsync(
                verifier,
                policy?.AcceptUnverified ?? false
            );
        });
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

    private static string FolderIn(StateFolder state) => state.Subfolder("controller");

    // One in sixteen devices shares a manual code's discriminator, so each that does is tried.
    private async Task<(SecureSession, DiscoveredNode)> FindAndShakeAsync(
        SetupCode code,
        CancellationToken cancellation
    )
    {
        using var search = ServiceSearch.Browse(Host.Mdns, ServiceInstance.CommissionableService, code.Subtype);
        HashSet<string> tried = [];
        KilnException? failure = null;
        bool Fits(DiscoveredNode node) =>
            node.IsPairable && code.Names(node.Discriminator) && !tried.Contains(node.Instance);
        while (
            await search.FirstAsync(
                Fits,
                failure is null ? Connector.SearchTime : TimeSpan.FromSeconds(2),
                cancellation
            )
                is not null
            && await Connector.SettledAsync(search, Fits, cancellation) is { } node
        )
        {
            tried.Add(node.Instance);
            try
            {
                return (await Connector.PairAsync(node, code.Passcode, cancellation), node);
            }
            catch (WrongPasscodeException error)
            {
                failure ??= new KilnException(
                    $"The pairing code is wrong for the device with {code}. A device that is shared from another app takes the code that this app shows, not the one on its label.",
                    error
                );
            }
            catch (NodeUnreachableException error)
            {
                failure = error;
            }
        }

        throw failure
            ?? new NodeUnreachableException(
                Unreachable.NotFound,
                $"No device with {code} is waiting to be paired on this network. Check that it is switched on. If it is in another app, open its pairing "
                    + "window there. A new Thread or Wi-Fi device must first be put on the network by an app that has Bluetooth."
            );
    }
}
