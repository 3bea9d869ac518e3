using Kiln.Core;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class SmpLinkTests : SmpFixture
{
    [Test]
    public async Task The_exact_image_arrives_though_lines_are_lost_and_damaged(
        [Values] bool recovery,
        [Range(1, 3)] int seed
    )
    {
        var server = recovery ? Recovery() : Application();
        using var device = new SerialDevice(
            server,
            new()
            {
                Seed = seed,
                BadLines = 0.06,
                Chatter = true,
            }
        );
        await FlashAsync(device.Port);

        Assert.That(device.SpoiledLines, Is.Positive);
        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task Log_lines_prompts_and_echoes_cost_no_message()
    {
        var server = Application();
        await FlashAsync(server, new() { Chatter = true });

        Assert.That(server.Requests.Sum(request => request.Data.Length), Is.EqualTo(New.Length));
    }

    [Test]
    public async Task Messages_shrink_for_a_device_that_is_overrun()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { BufferSize = 2048, StatesBufferSize = true };
        await FlashAsync(server, new() { LineBuffers = 3 });

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task I_can_update_a_device_with_a_tiny_buffer_that_it_does_not_state()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { BufferSize = 128 };
        var image = Samples.Signed(size: 200);
        await FlashAsync(server, image: image);

        Assert.That(server.Primary, Is.EqualTo(image));
    }

    [Test]
    public async Task A_long_erase_is_waited_for_and_not_repeated()
    {
        var server = Recovery();
        await FlashAsync(server, new() { Slow = request => request.Offset == 0 });

        Assert.That(server.Requests.Count(request => request.Offset == 0), Is.EqualTo(1));
        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task Any_one_message_can_be_lost(
        [Values("parameters", "list", "upload", "last upload", "mark", "reset")] string name,
        [Values] bool reply
    )
    {
        var server = Application();
        var once = Once(request =>
            name == "last upload" ? request.Offset + request.Data.Length == New.Length : request.Name == name
        );
        await FlashAsync(server, reply ? new() { LoseReply = once } : new() { LoseRequest = once });

        Assert.That(server.Primary, Is.EqualTo(New));
        Assert.That(server.Count("reset"), Is.EqualTo(1), "a second reset would undo the update");
    }

    [Test]
    public async Task After_the_cable_came_out_I_can_go_on_where_the_device_is()
    {
        var server = Application();
        await Fails.With<SerialPortException>(
            FlashAsync(server, new() { Unplug = request => request.Offset > 4000 }),
            "Lost the connection"
        );
        server.Requests.Clear();
        await FlashAsync(server);

        Assert.That(server.Requests.First(request => request.Offset > 0).Offset, Is.GreaterThan(4000));
        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task I_can_finish_an_update_that_was_cut_off_before_its_reset()
    {
        var server = Application();
        var cut = new LinkFaults { LoseReply = request => request.Name == "mark", Unplug = _ => server.Pending };
        await Fails.With<SerialPortException>(FlashAsync(server, cut));
        await FlashAsync(server);

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task The_new_image_is_found_though_the_port_went_away_with_the_reset()
    {
        var server = Application();
        using var after = new SerialDevice(server);
        using var before = new SerialDevice(server, new() { Unplug = _ => server.OnTest && Replug() });
        File.CreateSymbolicLink(Folder["usb-board"], before.Port);
        var result = await FlashAsync(Folder["usb-board"]);

        Assert.That(result.Warnings, Has.One.StartsWith("The image is on test"));

        bool Replug()
        {
            File.Delete(Folder["usb-board"]);
            return File.CreateSymbolicLink(Folder["usb-board"], after.Port).Exists;
        }
    }

    [Test]
    public async Task The_upload_starts_over_if_the_device_restarts()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old)
        {
            RestartsBefore = Once(request => request.Offset > 3000),
        };
        await FlashAsync(server);

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public Task A_device_that_keeps_restarting_is_given_up() =>
        Fails.With<SmpException>(
            FlashAsync(new SmpServer(Samples.Key.PublicKey, Old) { RestartsBefore = request => request.Offset > 1000 }),
            "does not get past byte"
        );

    [Test]
    public Task A_link_that_loses_every_upload_is_given_up() =>
        Fails.With<SmpException>(
            FlashAsync(Application(), new() { LoseRequest = request => request.Offset >= 0 }),
            "slowest pace"
        );

    [Test]
    public Task I_am_told_when_the_device_falls_silent()
    {
        var silent = false;
        var faults = new LinkFaults { LoseRequest = request => silent |= request.Offset > 1000 };
        return Fails.With<SmpException>(
            FlashAsync(Application(), faults, timing: Quick with { Silence = TimeSpan.FromMilliseconds(300) }),
            "has not answered"
        );
    }

    [Test]
    public Task I_am_told_when_nothing_on_the_port_speaks_smp() =>
        Fails.With<SmpException>(
            FlashAsync(
                Application(),
                new() { Chatter = true, LoseRequest = _ => true },
                timing: Quick with
                {
                    Connect = TimeSpan.Zero,
                }
            ),
            "Nothing on /dev/pts/",
            "serial recovery"
        );

    [Test]
    public async Task I_am_told_when_the_port_is_missing_or_is_no_port()
    {
        await Fails.With<SerialPortException>(FlashAsync(Folder["ttyACM9"]), "ttyACM9: there is no such port");
        await Fails.With<SerialPortException>(
            FlashAsync(Folder.Write("notes", "mine")),
            "does not act as a serial port"
        );

        Assert.That(File.ReadAllText(Folder["notes"]), Is.EqualTo("mine"));
    }

    [Test]
    public async Task I_am_told_when_another_program_has_the_port()
    {
        if (Environment.IsPrivilegedProcess)
        {
            Assert.Ignore("Linux lets root open a port that is in use.");
        }

        using var device = new SerialDevice(Application());
        await using var monitor = SerialLine.Open(device.Port);

        await Fails.With<SerialPortException>(FlashAsync(device.Port), "another program has it open");
    }

    [Test]
    public async Task I_can_cancel_an_upload_and_use_the_port_again()
    {
        var server = Application();
        using var device = new SerialDevice(server);
        using var stop = new CancellationTokenSource();
        var cancelled = Flasher.FlashAsync(
            new(Folder.Write("app.bin", New)) { Port = device.Port, SmpTiming = Quick },
            new InlineProgress<FlashProgress>(progress => (progress.Done > 0 ? stop : null)?.Cancel()),
            cancellation: stop.Token
        );
        await ((Task)cancelled).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await FlashAsync(device.Port);

        Assert.That(cancelled.IsCanceled);
        Assert.That(server.Primary, Is.EqualTo(New));
    }
}
