using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Cli.Tests.Flashing;

public class FlashCommandTests
{
    private const string Release = "artifacts/releases/blinky/nrf52840dk/release/1.2.3";
    private static readonly Kit Kit = new();

    private TempFolder _folder;
    private KilnProcess _kiln;
    private Desk _desk;
    private KilnRun _firstRun;

    private byte[] Update => File.ReadAllBytes(_folder[$"{Release}/app.signed.bin"]);

    [OneTimeSetUp]
    public async Task FlashBlinkyFromSource()
    {
        _folder = new();
        _kiln = new(_folder);
        Samples.Key.Save(_folder["key.pem"]);
        Connect("first").Write(Kit, Samples.Mcuboot(Samples.Key.PublicKey));
        _firstRun = await _kiln.RunAsync(
            "flash",
            "blinky",
            "--board",
            "nrf52840dk",
            "--type",
            "release",
            "--version",
            "1.2.3",
            "--key",
            "key.pem"
        );
    }

    [SetUp]
    public void ConnectAnEmptyBoard() => _desk = Connect(TestContext.CurrentContext.Test.ID);

    [OneTimeTearDown]
    public void CleanUp() => _folder.Dispose();

    [Test]
    public void I_can_build_and_flash_an_application_in_one_command()
    {
        Assert.That(_firstRun.ExitCode, Is.Zero, _firstRun.ToString());
        Assert.That(_firstRun.Output, Does.Contain("to nrf52840dk with nrfutil (1050012345)"));
        var flashed = new Desk(_folder["first"]).Read(Kit, Samples.Nrf52Slot, Update.Length);

        Assert.That(flashed, Is.EqualTo(Update));
        Assert.That(McubootImage.Parse(flashed, "flash").Version.ToString(), Is.EqualTo("1.2.3+0"));
    }

    [Test]
    public async Task I_can_see_the_commands_without_touching_the_board()
    {
        var text = await _kiln.RunAsync("flash", Release, "--dry-run", "--probe", Kit.Serial);
        var json = (await _kiln.RunAsync("flash", Release, "--dry-run", "--json")).Json;

        Assert.That(
            text.Output,
            Does.Contain("nrfutil device reset --reset-kind RESET_SYSTEM --family nrf52 --serial-number 1050012345")
        );
        Assert.That(text.Output, Does.Match("keep +0x000FB000-0x000FBFFF +factory_data"));
        Assert.That((bool)json["dryRun"]);
        Assert.That((long)json["written"][0]["address"], Is.EqualTo(0x7000));
        Assert.That(
            json["steps"].AsArray().Select(step => (string)step["command"][2]),
            Is.EqualTo(new[] { "device", "read", "program", "reset" })
        );
        Assert.That(_desk.Calls, Is.Empty);
    }

    [Test]
    public async Task I_can_upload_a_release_over_a_serial_port()
    {
        Judge.RequireLinux("the stand-in device is on a Linux pseudo-terminal");
        var server = new SmpServer(Samples.Key.PublicKey, Samples.Signed("1.0.0"));
        using var device = new SerialDevice(server, new() { Chatter = true });
        var run = await _kiln.RunAsync("flash", Release, "--port", device.Port, "--json");

        Assert.That(run.ExitCode, Is.Zero, run.ToString());
        Assert.That(((string)run.Json["method"], (string)run.Json["device"]), Is.EqualTo(("smp", device.Port)));
        Assert.That(server.Primary, Is.EqualTo(Update));
    }

    [TestCase(1, "needs MCUboot at 0x0-0x6FFF", Release)]
    [TestCase(1, "has no bootloader", Release, "--erase")]
    [TestCase(1, "built for nrf52840dk, not for nrf5340dk", Release, "--board", "nrf5340dk")]
    [TestCase(2, "--key is for building", Release, "--key", "key.pem")]
    [TestCase(2, "one board at a time", "blinky", "--board", "all")]
    [TestCase(2, "Unknown board", "blinky", "--board", "nrf52841dk")]
    [TestCase(2, "Name the board's serial port", "blinky", "--board", "tlsr9518adk80d")]
    public async Task A_mistake_gets_one_message_and_writes_nothing(
        int exitCode,
        string message,
        params string[] arguments
    )
    {
        var run = await _kiln.RunAsync(["flash", .. arguments]);

        Assert.That((run.ExitCode, run.Output), Is.EqualTo((exitCode, "")), run.ToString());
        Assert.That(run.Errors.Split('\n').Single(line => line.StartsWith("error: ")), Does.Contain(message));
        Assert.That(_desk.Verbs, Does.Not.Contain("program"));
    }

    private Desk Connect(string name)
    {
        var desk = Desk.With(_folder[name], Kit);
        _kiln.Environment["PATH"] = desk.SearchPath;
        return desk;
    }
}
