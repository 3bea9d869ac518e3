using Kiln.Matter.Bdx;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter;

/// <summary>A Matter node with OTA Software Update Provider on endpoint 0.</summary>
public static class ProviderNode
{
    private static readonly Version KilnVersion = typeof(ProviderNode).Assembly.GetName().Version!;

    internal static readonly ProductInfo Product = new(
        TestAttestation.VendorId,
        ProductId: 0x8000,
        OtaProviderCluster.DeviceType.Id,
        "Kiln",
        "Kiln OTA Provider",
        (uint)((KilnVersion.Major << 24) | (KilnVersion.Minor << 16) | (KilnVersion.Build << 8)),
        KilnVersion.ToString(3)
    );

    /// <summary>Runs the node until <paramref name="stop"/> is cancelled, and then returns normally.</summary>
    /// <param name="folder">Where the node keeps its fabrics. Only one node at a time can use it.</param>
    /// <param name="events">Is called on the node's own thread of work, so it must not block.</param>
    public static async Task RunAsync(
        string folder,
        NodeOptions options,
        IUpdateSource source,
        IProgress<NodeEvent> events,
        ILogger logger,
        CancellationToken stop
    )
    {
        var product = Product with
        {
            VendorId = options.VendorId ?? Product.VendorId,
            ProductId = options.ProductId ?? Product.ProductId,
        };
        var code = new PairingCode(
            product.VendorId,
            product.ProductId,
            options.Discriminator ?? PairingCode.RandomDiscriminator(),
            options.Passcode ?? PairingCode.RandomPasscode()
        );
        // The ports come first, so that a node which cannot start leaves no state behind.
        await using var host = await MatterHost.StartAsync(options.Interface, options.Time, logger);
        using var transport = host.Listen(options.Port);
        using var store = new NodeStore(folder, product);
        var (loop, node) = (host.Loop, new ServerNode(host, store, transport, product, code));
        try
        {
            await loop.RunAsync(() => Start(node, source, options, events));
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            await loop.RunAsync(node.Dispose);
        }
    }

    internal static void Start(ServerNode node, IUpdateSource source, NodeOptions options, IProgress<NodeEvent> events)
    {
        node.Fabrics.InitialGrants = options.OpenToFabric ? [OtaProviderCluster.OpenToFabric] : [];
        node.Messenger.Listen(BdxMessages.ReceiveInit, new BdxServer(source, node.Fabrics).ServeAsync);
        node.Start(
            ServerNode.Root(OtaProviderCluster.DeviceType),
            [new OtaProviderCluster(source, node.Fabrics, node.Mdns)],
            options.PairAgain,
            events
        );
    }

    /// <summary>
    /// Starts a provider on a controller's fabric and loop, which keeps nothing. It has a new node id each time, so that
    /// no device tries a session or an address that it remembers from an earlier one.
    /// </summary>
    internal static ServerNode StartBeside(
        MatterController controller,
        IUpdateSource source,
        IProgress<NodeEvent> events
    )
    {
        var state = controller.State;
        var fabric = Fabric.Own(
            state.Authority.Enrol(NodeIds.RandomOperational()),
            state.ProtectionKey,
            OtaProviderCluster.OpenToFabric
        );
        var store = new NodeStore(NodeState.New(Product) with { Fabrics = [fabric] });
        var node = new ServerNode(controller.Host, store, controller.Host.Listen(0), Product, code: null);
        Start(node, source, new NodeOptions(), events);
        return node;
    }
}
