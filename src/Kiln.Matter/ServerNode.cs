using Kiln.Bluetooth;
using Kiln.Matter.Btp;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Discovery;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Networks;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;

namespace Kiln.Matter;

/// <summary>Wires the layers into a node that can be paired and has a root endpoint. Use it on its loop only.</summary>
internal sealed class ServerNode : IDisposable
{
    private static readonly DeviceType RootNode = new(0x16, 2);

    private readonly MdnsPort _mdns;
    private readonly NodeStore _store;
    private readonly ProductInfo _product;
    private readonly PairingCode _code;
    private readonly int _port;
    private readonly FailSafe _failSafe;
    private readonly PairingWindow _window;
    private readonly MdnsResponder _responder;
    private readonly DataModel _model;
    private Action? _onLinksChanged;
    private WirelessNetworkCluster? _wireless;
    private BluetoothPort? _bluetooth;

    /// <summary>Takes over the store and the transport.</summary>
    /// <param name="code">Null for one that nobody knows.</param>
    public ServerNode(
        MatterHost host,
        NodeStore store,
        IDatagramTransport transport,
        ProductInfo product,
        PairingCode? code
    )
    {
        var loop = host.Loop;
        (_mdns, _store, _product, _port) = (host.Mdns, store, product, transport.Port);
        _code = code
            ?? new(
                product.VendorId,
                product.ProductId,
                PairingCode.RandomDiscriminator(),
                PairingCode.RandomPasscode()
            );
        Messenger = new Messenger(loop, transport);
        Fabrics = new FabricTable(store);
        _failSafe = new FailSafe(loop, Fabrics, Messenger.Sessions);
        _window = new PairingWindow(loop, _code, _failSafe);
        _responder = new MdnsResponder(_mdns, store.State.HostName, transport.Port);
        _model = new DataModel(Fabrics, new EventLog(loop, store.State.BootCount));
        Interactions = new InteractionServer(Messenger, _model);

        Messenger.ListenUnsecured(Handshake.PbkdfRequest, new PaseResponder(Messenger.Sessions, _window).ServeAsync);
        Messenger.ListenUnsecured(Handshake.Sigma1, new CaseResponder(Messenger.Sessions, Fabrics).ServeAsync);
        Fabrics.Invalidated += DropFabric;
    }

    public Messenger Messenger { get; }

    public MdnsPort Mdns => _mdns;

    public FabricTable Fabrics { get; }

    public InteractionServer Interactions { get; }

    /// <param name="type">What the root endpoint is, besides a root node.</param>
    public static Endpoint Root(DeviceType type) => new(0, [RootNode, type]);

    /// <summary>Before <see cref="Start"/>: keeps the node off the network until it is given one over Bluetooth.</summary>
    public WirelessNetworkCluster MakeWireless(NetworkKind kind, MemoryPeripheral peripheral)
    {
        // A random static address, which has its two top bits set.
        var address = "C0:" + string.Join(':', _store.State.HostName.Chunk(2).Take(5).Select(pair => new string(pair)));
        _bluetooth = new(peripheral, address, Messenger, _window, _product);
        return _wireless = new(kind, _store, _failSafe);
    }

    /// <param name="root">From <see cref="Root"/>.</param>
    /// <param name="clusters">What it has, besides the clusters that every root node must.</param>
    public void Start(Endpoint root, IEnumerable<Cluster> clusters, bool pairAgain, IProgress<NodeEvent> events)
    {
        AddRootEndpoint(root, clusters);
        NodeAdvertiser.Follow(_responder, Fabrics, _window, _product, _wireless);
        if (pairAgain || Fabrics.All.Count == 0)
        {
            _window.OpenWithOwnCode(PairingWindow.MaxLength);
        }

        _responder.Start();
        Messenger.Start();
        events.Report(
            new NodeReady(
                _port,
                _code,
                _window.Opening is not null,
                CommittedFabrics(),
                [.. _mdns.Links.Where(link => !link.IsLoopback || _mdns.Links.Count == 1).Select(link => link.Name)]
            )
        );
        Forward(events);
    }

    /// <summary>Adds an endpoint besides the root, with its descriptor.</summary>
    public void AddEndpoint(Endpoint endpoint, params IEnumerable<Cluster> clusters) =>
        _model.Add(endpoint, [new DescriptorCluster(_model, endpoint), .. clusters]);

    public void Dispose()
    {
        _responder.Advertise([]);
        Messenger.Sessions.CloseAll();
        Halt();
    }

    /// <summary>Stops as a power cut would, without a word to any peer.</summary>
    public void Halt()
    {
        _mdns.LinksChanged -= _onLinksChanged;
        Messenger.Dispose();
        _bluetooth?.Dispose();
        _responder.Dispose();
        _window.Dispose();
        _failSafe.Dispose();
        _store.Dispose();
    }

    private void AddRootEndpoint(Endpoint root, IEnumerable<Cluster> others)
    {
        var accessControl = new AccessControlCluster(Fabrics);
        var basicInformation = new BasicInformationCluster(_product, _store, Fabrics);
        var diagnostics = new GeneralDiagnosticsCluster(Messenger.Loop, _store.State.BootCount, () =>
            _mdns.Links.Where(link => !link.IsLoopback)
        );
        _model.Add(
            root,
            [
                new DescriptorCluster(_model, root),
                accessControl,
                basicInformation,
                new GeneralCommissioningCluster(_failSafe, _window, _store, basicInformation),
                _wireless ?? (Cluster)new NetworkCommissioningCluster(),
                diagnostics,
                new AdministratorCommissioningCluster(_window, _failSafe, Fabrics),
                new OperationalCredentialsCluster(Fabrics, _failSafe, _store.State.Attestation, accessControl),
                new GroupKeyManagementCluster(Fabrics),
                .. others,
            ]
        );
        _mdns.LinksChanged += _onLinksChanged = () =>
            diagnostics.MarkChanged(GeneralDiagnosticsCluster.NetworkInterfaces);
        basicInformation.RecordStartUp();
        diagnostics.RecordBoot();
    }

    private void DropFabric(byte index)
    {
        Messenger.Sessions.Retire(session => session.Subject.FabricIndex == index);
        if (Fabrics.Find(index) is null)
        {
            _model.Events.ForgetFabric(index);
        }

        // A node on no fabric has nobody who could open the window for it.
        if (Fabrics.All.Count == 0 && _window.Opening is null)
        {
            _window.OpenWithOwnCode(PairingWindow.MaxLength);
        }
    }

    private FabricInfo[] CommittedFabrics() => [.. Fabrics.Committed.Select(fabric => fabric.Describe())];

    private void Forward(IProgress<NodeEvent> events)
    {
        var known = CommittedFabrics();
        Fabrics.Changed += () =>
        {
            var (before, now) = (known, CommittedFabrics());
            known = now;
            before
                .ExceptBy(now.Select(fabric => fabric.Self), fabric => fabric.Self)
                .ToList()
                .ForEach(fabric => events.Report(new FabricLeft(fabric)));
            now.ExceptBy(before.Select(fabric => fabric.Self), fabric => fabric.Self)
                .ToList()
                .ForEach(fabric => events.Report(new FabricJoined(fabric)));
        };
        _window.Changed += () =>
            events.Report(
                _window.Opening is { } opening
                    ? new PairingOpened(opening.IsEnhanced ? null : _code)
                    : new PairingClosed()
            );
        Interactions.Commands.Refused += (session, path) =>
        {
            if (Fabrics.PeerOf(session.Subject) is { } peer)
            {
                events.Report(new CommandRefused(peer, path.Endpoint, path.Cluster, path.Command));
            }
        };
    }
}
