using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

[TestFixture("bdt", "tlsr9518adk80d", "b91")]
[TestFixture("bdt", "tlsr9528a", "b92")]
[TestFixture("spi_burn", "tlsr9518adk80d", "b91")]
[TestFixture("sctool", "tlsr9118bdk40d", "w91")]
public class TelinkToolTests(string method, string board, string family) : ProbeFixture
{
    private readonly Kit _kit = new("1", family) { Ports = ["ttyUSB0"] };
    private readonly Boards.BoardProfile _board = Boards.BoardCatalog.Bundled.Get(board);

    private MemoryImage Code => At((uint)_board.Flash.Address, Seeded.Bytes(9000));

    private MemoryImage Calibration => At((uint)_board.Flash.End - 0x2000, Seeded.Bytes(0x2000, 2));

    private MemoryImage Factory =>
        At(
            (uint)(_board.Flash.Address + _board.Layout.Find(Boards.PartitionRole.FactoryData).Address),
            Seeded.Bytes(0x1000, 3)
        );

    private FlashRequest Flash => Request(Folder.Write("merged.bin", Code.ToBinary()), board) with { Via = method };

    [Test]
    public async Task I_can_flash_and_keep_factory_data_and_calibration()
    {
        var desk = Connect(_kit);
        desk.Write(_kit, MemoryImage.Merge(At(Code.Start, new byte[9000]), Factory, Calibration));
        await Flasher.FlashAsync(Flash);

        AssertHolds(desk, _kit, MemoryImage.Merge(Code, Factory, Calibration));
        Assert.That(desk.Operations.Contains("reset"), Is.EqualTo(method != "spi_burn"));
        Assert.That(desk.Waiting(), Is.Null, "ICEman is stopped");
    }

    [Test]
    public async Task Erasing_stops_short_of_the_calibration_data()
    {
        var desk = Connect(_kit);
        desk.Write(_kit, MemoryImage.Merge(Factory, Calibration));
        var result = await Flasher.FlashAsync(Flash with { Erase = true });

        AssertHolds(desk, _kit, MemoryImage.Merge(Code, Calibration));
        Assert.That(desk.Read(_kit, Factory.Start, 0x1000), Is.All.EqualTo(0xFF));
        Assert.That(
            result.Backup is null ? null : IntelHex.Load(result.Backup).ToBinary(),
            Is.EqualTo(method == "bdt" ? Factory.ToBinary() : null)
        );
        Assert.That(result.Warnings.Any(warning => warning.Contains("no copy")), Is.EqualTo(method != "bdt"));
    }

    [TestCase("locked", "locked")]
    [TestCase("not found", "does not find the probe")]
    [TestCase("worn", "read back differs")]
    [TestCase("hung", "did not finish")]
    public async Task A_failure_is_explained_whatever_the_exit_code(string fault, string message)
    {
        var desk = Connect(
            _kit with
            {
                Locked = fault == "locked",
                UnpluggedDuring = fault == "not found" ? "connect" : null,
                WornByte = fault == "worn" ? Code.Start + 7 : null,
                HangsDuring = fault == "hung" ? "write" : null,
            }
        );
        await Fails.With<KilnException>(
            Flasher.FlashAsync(fault == "hung" ? Flash with { WriteTimeout = TimeSpan.FromMilliseconds(500) } : Flash),
            message
        );

        Assert.That(desk.Operations, Does.Not.Contain("reset"));
    }
}
