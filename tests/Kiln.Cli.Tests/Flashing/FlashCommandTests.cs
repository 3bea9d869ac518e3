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
            Is.EqualTo(new[] { "device", "read", "read", "program", "reset" })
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

    [Test]
    public async Task I_can_take_an_update_over_udp_step_by_step()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Samples.Signed("1.0.0"));
        using var device = new UdpDevice(server);
        Task<KilnRun> StepAsync(params string[] arguments) =>
            _kiln.RunAsync(["flash", "--via", "smp", "--port", device.Address, "--smp", .. arguments]);

        var upload = await StepAsync("upload", Release);
        Assert.That(upload.Output, Does.StartWith("Uploaded"), upload.ToString());
        Assert.That(
            upload.Errors,
            Does.Match(@"Uploading: [\d,]+ of [\d,]+ bytes, [\d,.]+ KiB/s, \d+:\d\d left").And.Not.Contain("\e")
        );
        Assert.That((await StepAsync("test")).Output, Does.Match("0 +1 +1.2.3 +pending"));
        await StepAsync("reset");
        var images = (await StepAsync("confirm", "--json")).Json["images"];

        Assert.That(((string)images[0]["version"], (bool)images[0]["confirmed"]), Is.EqualTo(("1.2.3", true)));
    }

    [Test]
    public async Task With_several_boards_a_script_is_stopped_unless_it_asks_for_all()
    {
        Connect("several", new Kit("683000111") { Locked = true }).Write(Kit, Samples.Mcuboot(Samples.Key.PublicKey));
        var one = await _kiln.RunAsync("flash", Release);
        var all = await _kiln.RunAsync("flash", Release, "--all");

        Assert.That((one.ExitCode, all.ExitCode), Is.EqualTo((1, 1)));
        Assert.That(one.Errors, Does.Contain("2 J-Links are connected"));
        Assert.That(all.Output, Does.Contain("(1050012345)").And.Contain("Boards flashed: 1 of 2."));
        Assert.That(all.Errors, Does.Match("error: 683000111: .*locked"));
    }

    [Test]
    public async Task I_can_list_my_probes()
    {
        _desk.Sysfs.Plug("dongle", "1915", "521f", "E1\e[2J", "ttyACM3");

        Assert.That(
            (await _kiln.RunAsync("probes")).Output,
            Does.Match(@"jlink +1050012345.*\s+dongle +E1\\u001b\[2J +/dev/ttyACM3")
        );
        Assert.That(
            (string)(await _kiln.RunAsync("probes", "--json")).Json["devices"][1]["usbId"],
            Is.EqualTo("1915:521f")
        );
    }

    [Test]
    public async Task The_rpc_console_is_not_opened_on_a_build_without_rpc()
    {
        var run = await _kiln.RunAsync("console", Release, "--port", "COM3");

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Errors, Does.Contain("--with rpc"));
    }

    [TestCase(1, "needs MCUboot at 0x0-0x6FFF", Release)]
    [TestCase(1, "has no bootloader", Release, "--erase")]
    [TestCase(1, "built for nrf52840dk, not for nrf5340dk", Release, "--board", "nrf5340dk")]
    [TestCase(2, "--key is for building", Release, "--key", "key.pem")]
    [TestCase(2, "one board at a time", "blinky", "--board", "all")]
    [TestCase(2, "Unknown board", "blinky", "--board", "nrf52841dk")]
    [TestCase(2, "does not use --recover", "blinky", "--board", "tlsr9518adk80d", "--recover")]
    [TestCase(2, "Did you mean 'confirm'", "--smp", "confrim")]
    [TestCase(2, "--erase does not go with --smp list", "--smp", "list", "--erase")]
    [TestCase(2, "takes no firmware", Release, "--smp", "test")]
    [TestCase(2, "--log is for --monitor", Release, "--log", "x")]
    [TestCase(2, "--all takes every board", Release, "--all", "--probe", "1")]
    public async Task A_mistake_gets_one_message_and_writes_nothing(
        int exitCode,
        string message,
        params string[] arguments
    )
    {
        var run = await _kiln.RunAsync(["flash", .. arguments]);

        Assert.That((run.ExitCode, run.Output), Is.EqualTo((exitCode, "")), run.ToString());
        Assert.That(run.Errors.Split('\n').Single(line => line.StartsWith("error: ")), Does.Contain(message));
        Assert.That(_desk.Operations, Does.Not.Contain("write"));
    }

    private Desk Connect(string name, params Kit[] others)
    {
        var desk = Desk.With(_folder[name], ["nrfutil"], [Kit, .. others]);
        _kiln.Environment["KILN_SYSFS"] = desk.Sysfs.Root;
        _kiln.Environment["PATH"] = desk.SearchPath;
        return desk;
    }
}
