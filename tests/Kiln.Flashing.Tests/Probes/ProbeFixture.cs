using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

[Category("Slow")]
[Parallelizable(ParallelScope.All)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public abstract class ProbeFixture
{
    protected const uint FactoryData = 0xFB000;
    protected const uint NetworkFlash = 0x0100_0000;

    protected static readonly Kit Nrf52 = new();
    protected static readonly Kit Nrf53 = new("960054321", "nrf53");
    protected static readonly MemoryImage Bootloader = Samples.Mcuboot(Samples.Key.PublicKey);
    protected static readonly MemoryImage Application = At(Samples.Nrf52Slot, Samples.Signed());
    protected static readonly MemoryImage Whole = MemoryImage.Merge(Bootloader, Application);

    protected static readonly MemoryImage Unique = At(FactoryData, Seeded.Bytes(0x5000));

    protected TempFolder Folder { get; private set; }

    [SetUp]
    public void Prepare() => Folder = new();

    [TearDown]
    public void CleanUp() => Folder.Dispose();

    protected static MemoryImage At(uint address, byte[] bytes) => MemoryImage.FromBytes(address, bytes);

    protected static void AssertHolds(Desk desk, Kit kit, MemoryImage image)
    {
        foreach (var segment in image.Segments)
        {
            Assert.That(desk.Read(kit, segment.Address, segment.Data.Length), Is.EqualTo(segment.Data.ToArray()));
        }
    }

    protected Desk Connect(params Kit[] kits) => Desk.With(Folder["desk"], kits);

    /// <summary>Only a stand-in can be found, so no test reaches a real probe.</summary>
    protected FlashRequest Request(string file, string board = "nrf52840dk") =>
        new(file)
        {
            Board = board,
            State = new(Folder["state"]),
            Tools = new ToolRunner(Folder["desk"]),
            Devices = new(new Desk(Folder["desk"]).Sysfs.Root),
        };

    /// <summary>A dry run for a made-up vendor's board, with one change to its board.yml.</summary>
    protected FlashRequest Acme(string method, string from = "format: 1", string to = "format: 1")
    {
        var source = Repository.PathOf("tests/boards/acme-a1");
        var profile = File.ReadAllText(Path.Join(source, "board.yml"));
        Assert.That(profile, Does.Contain(from));
        Folder.Write("kiln-boards/acme/board.yml", profile.Replace(from, to));
        Folder.Write("kiln-boards/acme/pm_static.yml", File.ReadAllBytes(Path.Join(source, "pm_static.yml")));

        // A stack pointer, a reset vector, and a loop for it to point to.
        var program = Folder.Write("acme.bin", Convert.FromHexString("0000022409000008FEE700BF"));
        return Request(program, "acme") with
        {
            Boards = BoardCatalog.Bundled.WithProject(Folder.Path),
            Via = method,
            DryRun = true,
        };
    }

    /// <summary>Gives west what it needs too: a sysbuild's folder, with an image for each core.</summary>
    protected FlashRequest Via(string method, FlashRequest request)
    {
        var chips = request.Board == "nrf5340dk" ? new[] { "NRF5340_CPUAPP", "NRF5340_CPUNET" } : ["NRF52840"];
        foreach (var chip in chips.Where(_ => method == "west"))
        {
            Folder.Write($"build/{chip}/zephyr/.config", $"CONFIG_SOC_{chip}=y\r\n");
            Folder.Write($"build/{chip}/zephyr/runners.yaml", "runners: [jlink, nrfutil]\nargs:\n  nrfutil: []\n");
        }

        return request with
        {
            Via = method,
            BuildFolder = method == "west" ? Folder["build"] : null,
        };
    }

    protected FlashRequest Request(params MemoryImage[] parts) =>
        Request(Folder.Write("firmware.hex", IntelHex.Format(MemoryImage.Merge(parts))));
}
