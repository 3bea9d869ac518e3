using Kiln.Bluetooth;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Networks;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Tests;

/// <summary>A controller, and devices that have only Bluetooth until they are given a network.</summary>
internal abstract class BlankDeviceRig
{
    protected const string Password = "correct horse";

    protected static readonly ThreadDataset Workshop = ThreadDataset.Parse(Datasets.Workshop);
    protected static readonly WiFiNetwork Home = new("Home", Password);

    private static readonly ProductInfo Product = new(0xFFF1, 0x8001, 0x101, "Kiln", "Lamp", 1, "1");

    private int _hosts;

    protected TempFolder Folder { get; private set; }

    protected MemoryNetwork Network { get; private set; }

    protected MemoryAir Air { get; private set; }

    protected MatterController Controller { get; private set; }

    [SetUp]
    public void Create()
    {
        (Folder, Network, Air, _hosts) = (new(), new(), new(), 1);
        Controller = new(Network.Host(1), Folder["controller"]);
    }

    [TearDown]
    public void Destroy()
    {
        Folder.Dispose();
        Assert.That(Network.Log, Has.None.Contains(Password).And.None.Contains(Datasets.Key).IgnoreCase);
    }

    protected Blank Add(
        NetworkKind kind,
        uint passcode = 20202021,
        ushort discriminator = 3840,
        params Cluster[] clusters
    )
    {
        var (host, radio, root) = (Network.Host(++_hosts), new MemoryPeripheral(), ServerNode.Root(new(0x12, 1)));
        var store = new NodeStore(NodeState.New(Product));
        var code = new PairingCode(Product.VendorId, Product.ProductId, discriminator, passcode);
        Air.Add(radio);
        return Network.Run(() =>
        {
            var node = new ServerNode(host, store, host.Listen(0), Product, code);
            var blank = new Blank(node, store, root, radio, node.MakeWireless(kind, radio));
            blank.Wireless.Join = network =>
            {
                blank.Given.Add(network);
                return blank.Joining();
            };
            node.Start(root, clusters, pairAgain: false, new InlineProgress<NodeEvent>(_ => { }));
            return Task.FromResult(blank);
        });
    }

    protected Pairing Commission(
        CommissioningOptions options = null,
        string code = "34970112332",
        CancellationToken cancellation = default
    ) =>
        Network.Run(() =>
            Controller.CommissionAsync(
                SetupCode.Parse(code),
                (options ?? new() { Networks = [Workshop, Home] }) with
                {
                    Air = Air,
                },
                cancellation
            )
        );

    protected string Failure(CommissioningOptions options = null, string code = "34970112332")
    {
        var message = Assert.Catch<KilnException>(() => Commission(options, code)).Message;
        Network.Log.Add(message);
        return message;
    }

    protected void AssertPairableAtOnce(Blank device)
    {
        Assert.That((device.Node.Fabrics.All.Count, Controller.Devices.Count), Is.EqualTo((0, 0)));
        Assert.That((device.Wireless.IsJoined, device.Radio.Connection), Is.EqualTo((false, (MemoryConnection)null)));
        device.Joining = () => NetworkingStatus.Success;
        Assert.That(
            Commission(new() { Networks = [Workshop, Home], AcceptTerms = true }).Device.ProductName,
            Is.EqualTo("Lamp")
        );
    }

    internal sealed record Blank(
        ServerNode Node,
        NodeStore Store,
        Endpoint Root,
        MemoryPeripheral Radio,
        WirelessNetworkCluster Wireless
    )
    {
        public List<NetworkCredentials> Given { get; } = [];

        public Func<NetworkingStatus> Joining { get; set; } = () => NetworkingStatus.Success;

        public Cluster General => Root.Clusters[ClusterIds.GeneralCommissioning];

        public void Show(uint attribute, Action<TlvWriter> value) =>
            General.Attributes[attribute] = new(attribute, (writer, _) => value(writer));

        /// <summary>Runs before each of a cluster's commands, with its id and fields.</summary>
        public static void Spy(Cluster cluster, Action<uint, TlvElement> seen)
        {
            foreach (var command in cluster.Commands.Values.ToList())
            {
                cluster.Commands[command.Id] = command with
                {
                    Invoke = call =>
                    {
                        seen(command.Id, call.Fields);
                        command.Invoke(call);
                    },
                };
            }
        }
    }
}
