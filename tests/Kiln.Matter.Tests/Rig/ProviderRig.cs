using Kiln.Matter.Bdx;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Tests;

/// <summary>A provider on host 1 of a memory network, which offers one file to everybody.</summary>
internal abstract class ProviderRig : IUpdateSource
{
    public const uint Passcode = 20202021;

    protected static readonly byte[] Firmware = Seeded.Bytes(10_000);

    private int _hosts;
    private MatterHost _host;

    protected virtual bool OpensToFabric => false;

    protected TempFolder Folder { get; private set; }

    protected MemoryNetwork Network { get; private set; }

    protected MemoryNetwork.Multicast Mdns { get; private set; }

    protected ServerNode Node { get; private set; }

    protected List<NodeEvent> Events { get; private set; }

    protected List<string> Transfers { get; private set; }

    [SetUp]
    public void Create()
    {
        (Folder, Network, Events, Transfers, _hosts) = (new(), new(), [], [], 1);
        _host = Network.Host(1, Mdns = Network.Mdns(1));
        Start();
    }

    [TearDown]
    public void Destroy()
    {
        Network.Do(Node.Dispose);
        Folder.Dispose();
    }

    QueryAnswer IUpdateSource.Query(ImageQuery query) => new QueryAnswer.Offer(2, "2.0", "image", new byte[8]);

    ApplyAnswer IUpdateSource.MayApply(PeerId requestor, ReadOnlyMemory<byte> token, uint newVersion) =>
        new(ApplyAction.Proceed);

    void IUpdateSource.OnApplied(PeerId requestor, ReadOnlyMemory<byte> token, uint version) =>
        Transfers.Add("applied");

    IBdxDownload IBdxFileSource.Open(PeerId peer, string designator) =>
        designator == "image" ? new Download(Transfers) : null;

    /// <summary>As after a power cut: nothing is said to any peer.</summary>
    protected void Restart()
    {
        Network.Do(Node.Halt);
        Start();
    }

    protected Client NewClient(CertificateAuthority fabric = null, ulong nodeId = Client.AdminId, params uint[] tags) =>
        new(Network, ++_hosts, fabric ?? CertificateAuthority.Create(1), nodeId, tags);

    protected Client NewAdministrator()
    {
        var administrator = NewClient();
        administrator.Commission();
        return administrator;
    }

    protected static Status Refusal(Action request) => Assert.Throws<StatusException>(() => request()).Status;

    private void Start() =>
        Network.Do(() =>
        {
            Node = new ServerNode(
                _host,
                new NodeStore(Folder.Path, ProviderNode.Product),
                Network.Unicast(1),
                ProviderNode.Product,
                new PairingCode(0xFFF1, 0x8000, 3840, Passcode)
            );
            ProviderNode.Start(
                Node,
                this,
                new NodeOptions { OpenToFabric = OpensToFabric },
                new InlineProgress<NodeEvent>(Events.Add)
            );
        });

    private sealed class Download(List<string> outcomes) : IBdxDownload
    {
        public ReadOnlyMemory<byte> Content => Firmware;

        public ushort MaxBlockSize => 1024;

        public TimeSpan Pace => TimeSpan.Zero;

        public void Reached(long offset) => Assert.That(offset, Is.AtMost(Firmware.Length));

        public void Completed() => outcomes.Add("completed");

        public void Failed(string reason) => outcomes.Add(reason);
    }
}
