namespace Kiln.Interop.Tests;

public class GraphTests
{
    [Test]
    public async Task The_graph_flashes_a_virtual_board_updates_it_from_source_and_again_from_the_disk()
    {
        using var lan = new PrivateLan();
        var board = await lan.SimAsync("--blank");
        var ready = (await board.EventAsync("ready"))["boards"][0];

        await RunAsync(lan, "Package", "--version", "1.0.0");
        await RunAsync(lan, "Flash", "--skip", "Compile", "--via", "smp", "--port", (string)ready["smp"]);
        await board.EventAsync("booted");
        var first = await RunAsync(lan, "Update", "--version", "1.1.0", "--code", (string)ready["manualCode"]);
        await RunAsync(lan, "Package", "--version", "1.2.0");
        var second = await RunAsync(lan, "Update", "--skip", "Compile", "--version", "1.2.0", "--node", "1");

        Assert.That(
            first.Text,
            Does.Contain("updated from 1.0.0 to 1.1.0").And.Match(@"nrf52840dk \(debug\) +updated")
        );
        Assert.That(second.Text, Does.Contain("updated from 1.1.0 to 1.2.0"));
        await board.EventAsync("confirmed", happened => (uint)happened["softwareVersion"] == 0x01020000);
    }

    [Test]
    public async Task A_later_run_serves_what_an_earlier_one_packaged()
    {
        using var lan = new PrivateLan();
        await RunAsync(lan, "Package", "--version", "1.1.0");

        var serving = lan.Start(Graph.Command(lan.Folder, "Serve", "--skip", "Compile"));
        await serving.LineAsync("chip-tool pairing");

        Assert.That(serving.Text, Does.Contain("Published 1.1.0+0 for nrf52840dk"));
        Assert.That(await serving.SignalAsync("TERM"), Is.Zero, serving.ToString);
    }

    private static Task<LanProcess> RunAsync(PrivateLan lan, params string[] arguments) =>
        lan.RunAsync(Graph.Command(lan.Folder, [.. arguments, "--board", "nrf52840dk"]));
}
