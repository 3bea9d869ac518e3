using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

public class SimulatorTests
{
    [Test]
    public async Task The_demo_needs_nothing_but_loopback()
    {
        using var lan = new PrivateLan();
        await lan.RunAsync("ip", "link", "delete", "lan0");

        var demo = await lan.KilnAsync("demo");

        Assert.That(
            demo.Lines.Count(line => line.Contains("is updated from 1.0.0 to 1.1.0")),
            Is.EqualTo(3),
            demo.ToString
        );
        Assert.That(demo.Text, Does.Contain("do not execute").And.Not.Contain("warning"));
    }

    [Test]
    public async Task A_virtual_board_is_paired_and_updated_by_matter_js_alone()
    {
        using var lan = new PrivateLan();
        var ota = Path.Join(await BuildAsync(lan, "1.1.0"), "matter.ota");
        var board = await lan.SimAsync("--discriminator", "77");
        await ReadyAsync(lan.StartOnHost(2, "node", Script("provider.mjs"), "--storage", "provider", "--image", ota));

        var controller = await lan.RunAsync(Controller("update", "1:3840", "2:77"));

        Assert.That((uint)(await controller.EventAsync("updated"))["to"], Is.EqualTo(0x01010000));
        await board.EventAsync("confirmed");
        var image = File.ReadAllBytes(Kiln.Releases.Release.Load(Path.GetDirectoryName(ota)).UpdateImage.Path);
        Assert.That(
            File.ReadAllBytes(lan.Folder["state/sim/nrf52840dk-light-1/flash_primary.bin"])
                .AsSpan(0x7000, image.Length)
                .ToArray(),
            Is.EqualTo(image)
        );
    }

    [Test]
    public async Task A_blank_board_is_flashed_over_its_serial_port_and_again_as_it_runs()
    {
        using var lan = new PrivateLan();
        var board = await lan.SimAsync("--blank", "--serial", "--interface", "lo");
        var ports = (await board.EventAsync("ready"))["boards"][0];

        await lan.KilnAsync(
            "flash",
            await BuildAsync(lan, "1.0.0"),
            "--via",
            "smp",
            "--port",
            (string)ports["serialPort"]
        );
        await board.EventAsync("booted");
        await lan.KilnAsync("flash", await BuildAsync(lan, "1.1.0"), "--via", "smp", "--port", (string)ports["smp"]);

        Assert.That((uint)(await board.EventAsync("confirmed"))["softwareVersion"], Is.EqualTo(0x01010000));
    }

    [Test]
    public async Task A_roll_out_halts_at_a_canary_that_rolls_back()
    {
        using var lan = new PrivateLan();
        var release = await BuildAsync(lan, "1.1.0");
        var boards = (
            await (await lan.SimAsync("--count", "2", "--fail-confirm", "--power-cut", "swap:40")).EventAsync("ready")
        )["boards"]
            .AsArray();
        foreach (var board in boards)
        {
            await lan.KilnAsync("device", "pair", (string)board["manualCode"]);
        }

        await lan.KilnAsync("catalog", "add", release);
        var update = await lan.KilnFailsAsync(
            "update",
            "--all",
            "--canary",
            "1",
            "--batch",
            "10",
            "--max-failures",
            "0"
        );

        Assert.That(
            update,
            Does.Contain("Node 1 rolled back, and runs 1.0.0 again.").And.Contain("halted: 1 rolled back, 1 not begun")
        );
        Assert.That((await lan.KilnAsync("catalog", "list")).Text, Does.Contain("withdrawn: its roll-out was halted"));
        Assert.That(
            (await lan.KilnAsync("device", "timeline", "1")).Text,
            Does.Match("(?s)announced.*downloaded.*applying.*rolled back")
        );
    }

    internal static async Task<string> BuildAsync(PrivateLan lan, string version) =>
        (string)
            (await lan.KilnAsync("build", "blinky", "--board", "nrf52840dk", "--version", version, "--json")).Json[
                "releases"
            ][0]["folder"];
}
