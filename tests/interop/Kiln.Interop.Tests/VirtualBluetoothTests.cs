namespace Kiln.Interop.Tests;

/// <summary>Virtual boards that start without a network, and the commands of other processes that give them one.</summary>
public class VirtualBluetoothTests
{
    [Test]
    public async Task With_a_stored_network_a_blank_board_needs_only_its_code_and_keeps_the_network_over_a_restart()
    {
        using var lan = new PrivateLan();
        string[] simulate = ["--interface", "lo", "--network", "thread", "--count", "2"];
        var sim = await lan.SimAsync(simulate);
        var code = (string)(await sim.EventAsync("ready"))["boards"][1]["qrCode"];
        async Task<(int, int)> DiscoverAsync()
        {
            var found = (await lan.KilnAsync("device", "discover", "--interface", "lo", "--json")).Json;
            return (found["bluetooth"].AsArray().Count, found["nodes"].AsArray().Count);
        }

        Assert.That(await DiscoverAsync(), Is.EqualTo((2, 0)));
        await lan.KilnAsync("network", "add", "--thread-dataset", Datasets.Workshop);

        await lan.KilnAsync("device", "pair", code, "--interface", "lo");

        await sim.LineAsync("Joined the Thread network 'Workshop'.");
        await sim.SignalAsync("KILL");
        sim = await lan.SimAsync(simulate);
        Assert.That(await DiscoverAsync(), Is.EqualTo((1, 1)));
        await lan.KilnAsync("device", "invoke", "1", "OnOff", "Toggle", "--interface", "lo");
        Assert.That(await sim.SignalAsync("TERM"), Is.Zero);
    }

    [Test]
    public async Task An_adapter_that_is_named_must_work()
    {
        using var lan = new PrivateLan();

        Assert.That(
            await lan.KilnFailsAsync("device", "pair", "34970112332", "--adapter", "virtual"),
            Does.Contain("kiln sim --network")
        );
    }
}
