using System.Collections.Concurrent;
using System.IO.Ports;
using System.Runtime.CompilerServices;
using System.Text;
using Kiln.Core;
using Kiln.Simulator;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class MonitorTests : SmpFixture
{
    private const string Code = "MT:Y.K9042C00KA0648G00";

    private readonly ConcurrentQueue<MonitorEvent> _events = new();

    [TestCase("21 °C\r\n", "21 °C")]
    [TestCase(
        "\e[1;32muart:~$ \e[m\e[8D\e[J<inf> app: on\e[0m\r\n",
        "<inf> app: on",
        TestName = "{m}(a prompt that is taken back)"
    )]
    [TestCase("helq\bp\n", "help", TestName = "{m}(backspace)")]
    [TestCase("10%\r100%\r\n", "100%")]
    [TestCase("\0\a\e7\e[2Jboot\e[99999999999D\n", "boot", TestName = "{m}(stray controls)")]
    public void A_line_reads_as_a_terminal_would_show_it(string sent, string shown)
    {
        var lines = new ConsoleLines();

        Assert.That(
            Encoding.UTF8.GetBytes(sent).SelectMany(value => lines.Feed([value], default)).Single().Text,
            Is.EqualTo(shown)
        );
    }

    [Test]
    public void Noise_from_a_wrong_baud_rate_gives_lines_of_bounded_length() =>
        Assert.That(
            new ConsoleLines()
                .Feed([.. Seeded.Bytes(100_000), .. Enumerable.Repeat((byte)'x', 10_000)], default)
                .Max(line => line.Text.Length),
            Is.EqualTo(4096)
        );

    [TestCase($"I: 1021 [SVR]SetupQRCode: [{Code}]", Code)]
    [TestCase("https://project-chip.github.io/connectedhomeip/qrcode.html?data=MT%3AY.K9042C00KA0648G00", Code)]
    [TestCase("MT:SHORT", null)]
    public void The_pairing_code_is_found(string line, string code) =>
        Assert.That(ConsoleLines.PairingCodeIn(line), Is.EqualTo(code));

    [Test]
    public async Task I_can_follow_a_board_across_a_reset_type_into_it_and_keep_a_log()
    {
        using var after = new PseudoTerminal();
        using var stop = new CancellationTokenSource();
        var log = Folder.Write("console.log", "earlier\n");
        Task running;
        SerialMonitor monitor;
        using (var before = new PseudoTerminal())
        {
            File.CreateSymbolicLink(Folder["board"], before.Path);
            monitor = await SerialMonitor.FindAsync(new() { Port = Folder["board"], Devices = new(Folder["sys"]) });
            running = monitor.RunAsync(
                new InlineProgress<MonitorEvent>(_events.Enqueue),
                log,
                cancellation: stop.Token
            );
            await SeenAsync(MonitorEventKind.Connected);
            before.Write("uart:~$ "u8.ToArray());
            await SeenAsync(MonitorEventKind.Prompt);
            Assert.That(await monitor.SendAsync("kernel reboot"));
            Assert.That(before.Read(), Is.EqualTo("kernel reboot\r"u8.ToArray()));
            File.Delete(Folder["board"]);
        }

        await SeenAsync(MonitorEventKind.Disconnected);
        Assert.That(await monitor.SendAsync("lost"), Is.False);
        File.CreateSymbolicLink(Folder["board"], after.Path);
        await SeenAsync(MonitorEventKind.Connected, 2);
        after.Write(Encoding.ASCII.GetBytes($"SetupQRCode: [{Code}]\r\nhttps://localhost/?data={Code}\r\nready\r\n"));
        await SeenAsync(MonitorEventKind.Line, 4);
        stop.Cancel();
        await running;

        Assert.That(_events.Single(happened => happened.Kind == MonitorEventKind.PairingCode).Text, Is.EqualTo(Code));
        Assert.That(File.ReadAllText(log), Does.Match(@"^earlier\n\d{4}-\S+ uart:~\$\n(.*\n){2}\S+ ready\n$"));
    }

    [Test]
    public async Task An_unplugging_is_noticed_even_between_two_reads()
    {
        for (var round = 0; round < 30; round++)
        {
            var board = new PseudoTerminal();
            await using var line = SerialLine.Open(board.Path);
            board.Write([1]);
            await line.ReadAsync(default);
            board.Dispose();

            await Fails.With<SerialPortException>(line.ReadAsync(default).WaitAsync(TimeSpan.FromMinutes(1)), "Lost");
        }
    }

    [Test]
    public async Task A_port_closes_although_a_write_came_after_the_unplugging()
    {
        var board = new PseudoTerminal();
        var line = SerialLine.Open(board.Path);
        var stream = PortOf(line).BaseStream;
        // More than the terminal holds, so the port is at work when the board goes, and stops working for good.
        var cutOff = stream.WriteAsync(new byte[1 << 20]).AsTask();
        await Eventually.True(() => board.Read().Length > 0);
        board.Dispose();
        await cutOff.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Fails.With<SerialPortException>(line.ReadAsync(default), "Lost");
        await Fails.With<SerialPortException>(line.WriteAsync([1], default), "Lost");
        // The line's write joins the port's queue on another thread. This one is in it when the call returns.
        var stuck = stream.WriteAsync(new byte[1]).AsTask();
        Assert.That(stuck.IsCompleted, Is.False);

        var closing = Task.Run(async () => await line.DisposeAsync());

        Assert.That(await Task.WhenAny(closing, Task.Delay(TimeSpan.FromMinutes(1))), Is.SameAs(closing));
        await closing;
    }

    [Test]
    [Category("Slow")]
    public async Task A_byte_that_arrives_as_a_read_times_out_is_not_lost()
    {
        // Each byte is sent near the end of the line's 50 ms wait. Few hit the very moment, so there are many.
        static async Task TrickleAsync(int seed)
        {
            using var board = new PseudoTerminal();
            await using var line = SerialLine.Open(board.Path);
            var random = new Random(seed);
            foreach (var value in Seeded.Bytes(300, seed))
            {
                await Task.Delay(random.Next(46, 56));
                board.Write([value]);
                Assert.That(
                    await line.ReadAsync(default).WaitAsync(TimeSpan.FromMinutes(1)),
                    Is.EqualTo(new[] { value })
                );
            }
        }

        await Task.WhenAll(Enumerable.Range(0, 40).Select(TrickleAsync));
    }

    [Test]
    public async Task A_port_that_is_not_there_at_first_is_an_error()
    {
        var monitor = await SerialMonitor.FindAsync(new() { Port = Folder["ttyACM9"], Devices = new(Folder["sys"]) });

        await Fails.With<SerialPortException>(
            monitor.RunAsync(new InlineProgress<MonitorEvent>(_events.Enqueue)),
            "no such port"
        );
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_port")]
    private static extern ref SerialPort PortOf(SerialLine line);

    private Task SeenAsync(MonitorEventKind kind, int times = 1) =>
        Eventually.True(() => _events.Count(happened => happened.Kind == kind) >= times);
}
