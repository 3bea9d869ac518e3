using System.Text;
using Kiln.Core;
using Kiln.Images;
using Kiln.Simulator;
using Kiln.StandIns;

namespace Kiln.Cli.Tests.Flashing;

/// <summary>The commands that run until the user ends them.</summary>
public class TerminalCommandTests
{
    private const string Code = "MT:Y.K9042C00KA0648G00";

    private TempFolder _folder;
    private KilnProcess _kiln;

    [SetUp]
    public void Prepare()
    {
        Judge.RequireLinux("the tests use pseudo-terminals and process groups");
        _folder = new();
        _kiln = new(_folder);
        _folder.Write("app.elf", "\u007FELF");
        IntelHex.Save(_folder["app.hex"], MemoryImage.FromBytes(0, Samples.Code(0)));
    }

    [TearDown]
    public void CleanUp() => _folder?.Dispose();

    [Test]
    public async Task I_can_flash_see_the_pairing_code_as_a_qr_code_and_type_into_the_shell()
    {
        var desk = Connect(new Kit());
        using var board = new PseudoTerminal();
        using var kiln = Start(
            "flash",
            "app.hex",
            "-b",
            "nrf52840dk",
            "--monitor",
            "--monitor-port",
            board.Path,
            "--log",
            "console.log"
        );
        await kiln.PrintsAsync("Flashed");
        board.Write(Encoding.ASCII.GetBytes($"\e[0mSetupQRCode: [{Code}]\r\nready\r\n"));
        await kiln.PrintsAsync(" ready");
        kiln.Input.WriteLine("matter config");
        var typed = "";
        await Eventually.True(() => (typed += Encoding.ASCII.GetString(board.Read())).EndsWith('\r'));
        kiln.PressCtrlC();

        Assert.That((await kiln.ExitAsync(), typed, desk.Operations[^1]), Is.EqualTo((0, "matter config\r", "reset")));
        Assert.That(
            kiln.Text,
            Does.Match(@"(?s)Connected to.*\nReset\n.*\d\d:\d\d:\d\d\.\d{3} SetupQRCode"),
            "the port is open before the reset"
        );
        Assert.That(kiln.Text, Does.Contain(string.Join('\n', QrDrawing.Lines(Code))));
        Assert.That(File.ReadAllLines(_folder["console.log"]), Has.Length.EqualTo(2));
    }

    [Test]
    public async Task A_script_can_read_the_monitor_s_events()
    {
        Connect();
        using var board = new PseudoTerminal();
        using var kiln = Start("monitor", "--port", board.Path, "--json");
        await kiln.PrintsAsync("""{"event":"connected",""");
        board.Write(Encoding.ASCII.GetBytes($"[{Code}]\n"));

        await kiln.PrintsAsync("""{"event":"pairingCode",""");
    }

    [Test]
    public async Task Ctrl_C_stops_the_tool_and_says_what_the_board_is_left_with()
    {
        var desk = Connect(new Kit { HangsDuring = "write" });
        using var kiln = Start("flash", "app.hex", "-b", "nrf52840dk");
        await Eventually.True(() => desk.Waiting() is not null);
        kiln.PressCtrlC();

        Assert.That(await kiln.ExitAsync(), Is.EqualTo(130), kiln.Text);
        Assert.That(kiln.Text, Does.Contain("Stopped. The board may not boot"));
        Assert.That(desk.Waiting(), Is.Null);
    }

    [TestCase("nrf52840dk", "jlink", "JLinkGDBServerCLExe", 2331)]
    [TestCase("nrf52840dk", "openocd", "openocd", 3333)]
    [TestCase("nrf52840dk", "pyocd", "pyocd", 3333)]
    [TestCase("tlsr9518adk80d", "spi_burn", "ICEman", 1111)]
    public async Task I_can_debug_and_Ctrl_C_stops_only_the_firmware(string board, string via, string server, int port)
    {
        var desk = Connect(new Kit());
        using var kiln = Start("debug", "app.elf", "-b", board, "--via", via, "--", "-ex", "break main");
        await kiln.PrintsAsync("Remote debugging");
        kiln.PressCtrlC();
        await kiln.PrintsAsync("received signal SIGINT");
        kiln.Input.WriteLine("continue");
        await kiln.PrintsAsync("Remote debugging", times: 2);
        kiln.Input.Close();

        Assert.That(await kiln.ExitAsync(), Is.Zero, kiln.Text);
        Assert.That(desk.Calls[0][0], Is.EqualTo(server));
        Assert.That(desk.Calls[1], Does.Contain($"target extended-remote 127.0.0.1:{port}").And.Contain("break main"));
        Assert.That(desk.Waiting(), Is.Null, "the server ends with GDB");
    }

    [TestCase(1, "Connecting to J-Link failed", "app.elf", "-b", "nrf52840dk")]
    [TestCase(1, "or name yours with --gdb", "app.elf", "-b", "nrf52840dk", "--gdb", "no-such-gdb")]
    [TestCase(2, "no GDB server for nrf52840dongle", "app.elf", "-b", "nrf52840dongle")]
    [TestCase(2, "neither a release nor an ELF", "app.hex", "-b", "nrf52840dk")]
    public async Task Gdb_is_not_started_without_a_server(int exitCode, string message, params string[] arguments)
    {
        var desk = Connect(new Kit { UnpluggedDuring = "connect" });
        var run = await _kiln.RunAsync(["debug", .. arguments]);

        Assert.That(run.ExitCode, Is.EqualTo(exitCode));
        Assert.That(run.Errors, Does.Contain(message));
        Assert.That(desk.Calls.Select(call => call[0]), Has.None.EndWith("gdb"));
    }

    [Test]
    public async Task I_can_open_the_rpc_console_and_save_a_trace_on_the_right_port()
    {
        Connect(new Kit(Family: "nrf53") { Ports = ["ttyACM0", "ttyACM1"] });
        _folder.Write("sdk/third_party/pigweed/repo/pw_trace_tokenized/py/pw_trace_tokenized/get_trace.py", "");
        _folder.Write("sdk/third_party/pigweed/repo/pw_trace_tokenized/pw_trace_protos/trace_rpc.proto", "");
        string[] trace = ["console", "app.elf", "-b", "nrf5340dk", "--trace", "trace.json", "--pigweed", "sdk"];

        Assert.That(
            (await _kiln.RunAsync("console", "-b", "nrf5340dk")).Output,
            Does.Contain("RPC console on /dev/ttyACM1")
        );
        Assert.That((await _kiln.RunAsync(trace)).ExitCode, Is.Zero);
        Assert.That((await _kiln.RunAsync([.. trace, "--port", "wrong"])).Errors, Does.Contain("It saved no trace"));
        Assert.That(File.ReadAllText(_folder["trace.json"]), Is.EqualTo("[{}]"));
    }

    private LiveKiln Start(params string[] arguments) => new(_folder, _kiln, arguments);

    private Desk Connect(params Kit[] kits)
    {
        var desk = Desk.With(_folder["desk"], kits);
        (_kiln.Environment["PATH"], _kiln.Environment["KILN_SYSFS"]) = (desk.SearchPath, desk.Sysfs.Root);
        return desk;
    }
}
