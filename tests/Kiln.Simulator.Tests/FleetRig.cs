using Kiln.Boards;
using Kiln.Images;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Tests;
using Kiln.Ota;

namespace Kiln.Simulator.Tests;

/// <summary>A controller and virtual boards on a memory network and a fake clock.</summary>
internal abstract class FleetRig
{
    protected const uint Old = 0x01000000,
        New = 0x01010000;

    protected static readonly PrivateImageKey Key = PrivateImageKey.Generate();

    private Simulation _simulation;
    private int _boards;

    protected TempFolder Folder { get; private set; }

    protected MemoryNetwork Network { get; private set; }

    protected MatterController Controller { get; private set; }

    protected Ledger Ledger { get; private set; }

    protected List<NodeEvent> Events { get; private set; }

    protected IProgress<NodeEvent> Progress => new InlineProgress<NodeEvent>(Events.Add);

    [SetUp]
    public void Create()
    {
        (Folder, Network, Events, _boards) = (new(), new(), [], 0);
        Ledger = new(new StateFolder(Folder["state"])) { Time = Network.Clock };
        Controller = new MatterController(Network.Host(1), Folder["controller"]);
        _simulation = new Simulation(Network.Host(2), Progress);
    }

    [TearDown]
    public void Destroy()
    {
        Network.Run(async () => await _simulation.DisposeAsync());
        Ledger.Dispose();
        Folder.Dispose();
    }

    protected static McubootImage Firmware(string version, PrivateImageKey key = null, int size = 9000) =>
        McubootSigner
            .SignAsync(
                MemoryImage.FromBytes(0, Seeded.Bytes(size, version.Length + version[2])),
                new McubootOptions
                {
                    Version = McubootVersion.Parse(version),
                    HeaderSize = 0x200,
                    AddHeader = true,
                    SlotSize = 0,
                },
                key ?? Key
            )
            .Result.Image;

    /// <summary>Adds a board that runs 1.0.0, and pairs it as the next node.</summary>
    protected VirtualBoard Add(
        BoardFaults faults = null,
        string board = "nrf52840dk",
        DeviceKind kind = DeviceKind.Light,
        ushort productId = 0x8001
    )
    {
        var added = Network.Run(() =>
            _simulation.AddAsync(
                new($"board{++_boards}", Folder[$"board{_boards}"], BoardCatalog.Bundled.Get(board), Key.PublicKey)
                {
                    Firmware = Firmware("1.0.0"),
                    Discriminator = (ushort)_boards,
                    Faults = faults ?? new(),
                    Kind = kind,
                    ProductId = productId,
                }
            )
        );
        Network.Run(() => Controller.PairAsync(SetupCode.Parse(added.Code.QrCode)));
        return added;
    }

    /// <summary>Writes an OTA file into the folder that is served.</summary>
    protected void Offer(McubootImage image, string board = "nrf52840dk", uint? claims = null, uint? min = null)
    {
        var header = new OtaHeader(0xFFF1, 0x8001, claims ?? image.Version.ToMatterVersion(), $"{image.Version}")
        {
            MinApplicableVersion = min,
        };
        var payload =
            BoardCatalog.Bundled.Get(board).OtaPayload == OtaPayload.Image
                ? image.Bytes
                : MultiImage.Create([new(1, new byte[1500]), new(0, image.Bytes)]);
        Folder.Write($"images/{header.SoftwareVersion}.ota", OtaImage.Create(header, payload).Bytes.ToArray());
    }

    protected ImageLibrary Images() => ImageLibrary.Of([Folder["images"]], Ledger);

    protected UpdateResult Update(ulong node = 1, int? seconds = null) => Update(new(), seconds, node)[0];

    protected UpdateResult[] Update(ProviderOptions options, int? seconds, params ulong[] nodes) =>
        Network.Run(async () =>
        {
            await using var updater = new Updater(Controller, Ledger, Images(), options, Progress);
            return await Task.WhenAll(
                nodes.Select(node =>
                    updater.UpdateAsync(node, seconds is { } limit ? TimeSpan.FromSeconds(limit) : null)
                )
            );
        });

    protected string Story() =>
        string.Join(
            '\n',
            Events.SelectMany(happened =>
                happened is BoardEvent board ? [board.Text] : ProviderText.Describe(happened, null)
            )
        );
}
