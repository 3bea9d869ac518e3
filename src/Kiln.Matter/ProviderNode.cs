using Kiln.Matter.Bdx;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Discovery;
using Kiln.Matter.Runtime;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;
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
        var code = new PairingCode(
            Product.VendorId,
            Product.ProductId,
            options.Discriminator ?? PairingCode.RandomDiscriminator(),
            options.Passcode ?? PairingCode.RandomPasscode()
        );
        if (options.Interface is { } name)
        {
            NetworkLink.CheckExists(name);
        }

        // The ports come first, so that a node which cannot start leaves no state behind.
        using var transport = new UdpTransport(
            options.Port,
            new InterfaceFilter(options.Interface, options.Time).Admits,
            logger
        );
        using var multicast = new MulticastSockets(options.Interface, logger);
        using var store = new NodeStore(folder, Product);
        var loop = new EventLoop(options.Time, logger);
        var node = new ServerNode(loop, store, transport, multicast, Product, code);
        try
        {
            await loop.RunAsync(() => Start(node, source, options.PairAgain, events));
            await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            await loop.RunAsync(node.Dispose);
        }
    }

    internal static void Start(ServerNode node, IUpdateSource source, bool pairAgain, IProgress<NodeEvent> events)
    {
        node.Messenger.Listen(BdxMessages.ReceiveInit, new BdxServer(source, node.Fabrics).ServeAsync);
        node.Start(OtaProviderCluster.DeviceType, [new OtaProviderCluster(source, node.Fabrics)], pairAgain, events);
    }
}
