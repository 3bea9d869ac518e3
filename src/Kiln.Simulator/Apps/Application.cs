using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Images;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Networks;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;
using Kiln.Matter.Updates;

namespace Kiln.Simulator;

/// <summary>What stands in for the firmware during one boot: a Matter node that has the image's version.</summary>
internal sealed class Application : IDisposable
{
    private readonly ServerNode _node;
    private readonly WirelessNetworkCluster? _wireless;

    public Application(
        MatterHost host,
        VirtualBoardOptions options,
        McubootVersion version,
        IDatagramTransport transport,
        MemoryPeripheral bluetooth,
        IUpdateTarget target,
        Action<BoardEventKind, string> say
    )
    {
        DeviceType type = options.Kind switch
        {
            DeviceKind.Light => new(0x101, 3),
            DeviceKind.Lock => new(0x0A, 3),
            _ => new(0x104, 3),
        };
        var name = options.ProductName ?? $"Virtual {EnumNames.Of(options.Kind)}";
        var product = new ProductInfo(
            options.VendorId,
            options.ProductId,
            type.Id,
            "Kiln",
            name,
            NumberOf(version),
            $"{version}"
        );
        var store = new NodeStore(options.Folder, product);
        _node = new ServerNode(
            host,
            store,
            transport,
            product,
            new PairingCode(options.VendorId, options.ProductId, options.Discriminator, options.Passcode)
        );
        // A board that was paired without a network of its own stays where its administrators know it.
        if (
            options.Network is { } kind
            && (_node.Fabrics.All.Count == 0 || WirelessNetworkCluster.StoredIn(store) is not null)
        )
        {
            _wireless = _node.MakeWireless(kind, bluetooth);
            _wireless.Join = network =>
            {
                say(BoardEventKind.Network, $"Joined the {network}.");
                return NetworkingStatus.Success;
            };
        }

        var connector = new Connector(_node.Messenger, host.Mdns);
        Requestor = new OtaRequestor(_node, store, connector, product, target);
        Requestor.GaveUp += reason => say(BoardEventKind.Update, $"No update: {reason.TrimEnd('.')}.");

        void SayState(string text) => say(BoardEventKind.State, text);
        var (power, binding) = (new OnOffCluster(SayState), new BindingCluster(_node.Fabrics));
        Cluster[] clusters = options.Kind switch
        {
            DeviceKind.Light => [power, new LevelControlCluster(power, SayState)],
            DeviceKind.Lock => [new DoorLockCluster(SayState)],
            _ => [binding],
        };
        Press =
            options.Kind == DeviceKind.Switch
                ? () => _ = binding.ToggleAsync(connector, SayState)
                : () => power.Set(!power.IsOn);
        _node.AddEndpoint(
            new Endpoint(1, [type])
            {
                ClientClusters = options.Kind == DeviceKind.Switch ? [ClusterIds.OnOff, ClusterIds.LevelControl] : [],
            },
            [new IdentifyCluster(host.Loop, SayState), .. clusters]
        );
        _node.Start(
            ServerNode.Root(OtaRequestorCluster.DeviceType) with
            {
                ClientClusters = [ClusterIds.OtaProvider],
            },
            [Requestor.Cluster],
            pairAgain: false,
            new InlineProgress<NodeEvent>(happened =>
            {
                if (happened is FabricJoined joined)
                {
                    say(BoardEventKind.Paired, $"Paired as node {joined.Fabric.Self.Node}.");
                }
            })
        );
    }

    public OtaRequestor Requestor { get; }

    public bool LacksNetwork => _wireless is { IsJoined: false };

    /// <summary>The board's button.</summary>
    public Action Press { get; }

    /// <summary>As a VERSION file packs it, with any part that is too large for its byte held at the limit.</summary>
    public static uint NumberOf(McubootVersion version) =>
        (
            version with
            {
                Revision = Math.Min(version.Revision, byte.MaxValue),
                Build = Math.Min(version.Build, byte.MaxValue),
            }
        ).ToMatterVersion();

    /// <summary>Stops as a reset or a power cut does, without a word to any peer.</summary>
    public void Halt()
    {
        Requestor.Dispose();
        _node.Halt();
    }

    public void Dispose()
    {
        Requestor.Dispose();
        _node.Dispose();
    }
}
