using System.Text.Json.Nodes;
using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>Kiln's controller, judged by matter.js's devices.</summary>
public class ControllerTests
{
    [Test]
    public async Task One_command_takes_a_device_from_unpaired_to_the_new_version_beside_a_running_provider()
    {
        using var lan = new PrivateLan();
        var image = lan.WriteImage(Seeded.Bytes(100_000));
        var started = await Task.WhenAll(lan.DeviceAsync(2, "--out", "received.ota"), lan.ServeAsync(image));

        var update = await lan.KilnAsync(
            "update",
            image,
            "--code",
            (string)(await started[0].EventAsync("ready"))["manualPairingCode"]
        );

        Assert.That(update.Lines[^1], Is.EqualTo("Node 1 is updated from 1 to 2."));
        Assert.That(update.Text, Does.Contain("test credentials"));
        Assert.That(File.ReadAllBytes(lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
    }

    [Test]
    public async Task An_update_that_fails_after_pairing_names_the_node_to_try_again_with()
    {
        using var lan = new PrivateLan();
        var device = await lan.DeviceAsync(2, "--product-id", "0x8002");
        var code = (string)(await device.EventAsync("ready"))["manualPairingCode"];

        Assert.That(
            await lan.KilnFailsAsync("update", lan.WriteImage(), "--code", code),
            Does.Contain("pass --node 1 in place of --code")
        );
    }

    [Test]
    public async Task A_wildcard_read_equals_that_of_a_second_administrator()
    {
        using var lan = new PrivateLan();
        await lan.PairAsync(await lan.DeviceAsync(2));
        var shared = (await lan.KilnAsync("device", "share", "1", "--json")).Json;
        await lan.RunAsync(
            Controller("--passcode", $"{shared["passcode"]}", "commission", $"9:{shared["discriminator"]}")
        );

        var theirs = ByPath((await lan.RunAsync(Controller("dump", "9"))).Events("attribute"), "endpointId");
        var ours = ByPath(
            (await lan.KilnAsync("device", "read", "1", "--json")).Json["attributes"].AsArray(),
            "endpoint"
        );

        // Each fabric sees its own access list, certificates and index, and the clock and the load counters move on.
        (int, int)[] different = [(0x1F, 0), (0x3E, 0), (0x3E, 1), (0x3E, 5), (0x33, 2), (0x33, 10)];
        Assert.That(ours.Keys, Is.EquivalentTo(theirs.Keys).And.Count.GreaterThan(150));
        Assert.That(
            ours.Where(read => !different.Contains((read.Key.Cluster, read.Key.Attribute))),
            Is.SubsetOf(theirs)
        );
    }

    [Test]
    public async Task Watch_follows_a_light_and_recovers_when_it_restarts()
    {
        using var lan = new PrivateLan();
        var device = await lan.DeviceAsync(2);
        await lan.PairAsync(device);
        var watch = lan.Start(
            KilnProcess.Executable,
            "device",
            "watch",
            "1",
            "OnOff",
            "OnOff",
            "--max-interval",
            "2",
            "--json"
        );
        await watch.EventAsync("attribute");

        await lan.KilnAsync("device", "invoke", "1", "on-off", "toggle");
        await watch.CountAsync("attribute", 2);
        await device.SignalAsync("TERM");
        Assert.That(await lan.KilnFailsAsync("device", "read", "1"), Does.Contain("Node 1 is not on the network"));
        await lan.DeviceAsync(3, "--storage", "device2", "--port", "5600");
        await watch.CountAsync("subscribed", 2);
        await lan.KilnAsync("device", "invoke", "1", "6", "0");

        await watch.CountAsync("attribute", 3);
        Assert.That(
            watch.Events("attribute").Select(change => (bool)change["value"]),
            Is.EqualTo(new[] { false, true, false })
        );
        Assert.That(await watch.SignalAsync("TERM"), Is.Zero);
    }

    [Test]
    public async Task A_switch_toggles_one_light_by_unicast_and_another_by_group()
    {
        using var lan = new PrivateLan();
        var nodes = await Task.WhenAll(Enumerable.Range(2, 3).Select(host => lan.DeviceAsync(host, "--port", "5540")));
        foreach (var node in nodes)
        {
            await lan.PairAsync(node);
        }

        await lan.KilnAsync("device", "bind", "1", "2");
        Assert.That((bool)(await nodes[1].EventAsync("light"))["on"], Is.True);
        await lan.KilnAsync("device", "group", "1", "3");
        Assert.That((bool)(await nodes[2].EventAsync("light"))["on"], Is.True);

        var bindings = (await lan.KilnAsync("device", "read", "1", "Binding", "Binding", "--json")).Json["attributes"][
            0
        ]["value"];
        Assert.That(
            bindings.ToJsonString(),
            Is.EqualTo("""[{"node":2,"endpoint":1,"cluster":6,"fabricIndex":1},{"group":257,"fabricIndex":1}]""")
        );
    }

    [Test]
    public async Task A_wrong_code_leaves_the_device_free_to_be_paired_written_and_unpaired()
    {
        using var lan = new PrivateLan();
        var device = await lan.DeviceAsync(2, "--discriminator", "3840", "--passcode", "11223344");

        Assert.That(
            await lan.KilnFailsAsync("device", "pair", "34970112332"),
            Does.Contain("The pairing code is wrong")
        );
        Assert.That(
            (await lan.KilnAsync("device", "discover", "--timeout", "2")).Text,
            Does.Contain("pairable, discriminator 3840")
        );
        await lan.PairAsync(device);
        await lan.KilnAsync("device", "write", "1", "BasicInformation", "NodeLabel", "Hall \e[2J");
        Assert.That(
            (await lan.KilnAsync("device", "read", "1", "BasicInformation", "NodeLabel")).Text,
            Does.Contain(@"Hall \u001B[2J")
        );
        await lan.KilnAsync("device", "unpair", "1");

        Assert.That((await lan.KilnAsync("device", "list")).Text, Does.Contain("No device is paired"));
    }

    [Test]
    public async Task A_device_behind_a_missing_route_is_told_from_one_that_is_off()
    {
        using var lan = new PrivateLan();
        await ReadyAsync(lan.StartOnHost(2, "node", Script("advertise.mjs"), "fd99::5"));

        Assert.That(
            await lan.KilnFailsAsync("update", lan.WriteImage(), "--code", "34970112332"),
            Does.Contain("is at fd99::5, but this machine has no IPv6 route")
        );
    }

    private static Dictionary<(int Endpoint, int Cluster, int Attribute), string> ByPath(
        IEnumerable<JsonNode> attributes,
        string endpoint
    ) =>
        attributes.ToDictionary(
            read => ((int)read[endpoint], (int)read["clusterId"], (int)read["attributeId"]),
            read => (string)read["tlv"]
        );
}
