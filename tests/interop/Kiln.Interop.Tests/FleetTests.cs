using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>The provider under load and faults, judged by matter.js's devices.</summary>
public class FleetTests
{
    [Test]
    public async Task Five_devices_download_at_once_and_none_is_told_busy()
    {
        using var lan = new PrivateLan();
        int[] hosts = [2, 3, 4, 5, 6];
        var image = lan.WriteImage(Seeded.Bytes(150_000));
        // Paced, so that the transfers overlap however slowly the devices start theirs.
        var provider = await lan.ServeAsync([image, "--pace", "80", .. KnownCode]);
        var devices = await Task.WhenAll(hosts.Select(host => lan.DeviceAsync(host, "--out", $"received{host}.ota")));
        await lan.RunAsync(
            Controller(["--timeout", "170", "commission", "1:3840", .. hosts.Select(host => $"{host}:{host}")])
        );

        await lan.RunAsync(Controller(["announce", "1", .. hosts.Select(host => $"{host}")]));

        await Task.WhenAll(devices.Select(device => device.EventAsync("applied")));
        var before = provider.Documents.TakeWhile(line => (string)line["event"] != "downloaded");
        Assert.That(
            before
                .Where(line => (string)line["event"] == "downloading")
                .DistinctBy(line => (string)line["node"])
                .Count(),
            Is.EqualTo(5)
        );
        Assert.That(provider.Events("busy"), Is.Empty);
        Assert.That(
            hosts.Select(host => File.ReadAllBytes(lan.Folder[$"received{host}.ota"])),
            Is.All.EqualTo(File.ReadAllBytes(image))
        );
    }

    [Test]
    public async Task A_device_finishes_over_a_link_that_loses_a_tenth_of_its_packets_each_way()
    {
        using var lan = new PrivateLan();
        var image = lan.WriteImage(Seeded.Bytes(60_000));
        await lan.ServeAsync([image, .. KnownCode]);
        var device = await lan.DeviceAsync(2, "--out", "received.ota");
        await lan.RunAsync(Controller("commission", "1:3840", "2:2"));
        // Every tenth packet, not a random tenth, so that the test cannot fail by bad luck.
        await lan.RunAsync(
            "nft",
            "-f",
            lan.Folder.Write(
                "loss.nft",
                """
                table inet lossy {
                    chain in { type filter hook input priority 0; udp dport 5540 numgen inc mod 10 == 3 counter drop; }
                }
                table bridge lossy {
                    chain across { type filter hook forward priority 0; udp sport 5540 numgen inc mod 10 == 6 counter drop; }
                }
                """
            )
        );

        await lan.RunAsync(Controller("announce", "1", "2"));

        await device.EventAsync("applied");
        Assert.That(File.ReadAllBytes(lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
        Assert.That(
            (await lan.RunAsync("nft", "list", "ruleset")).Lines.Where(line => line.Contains("counter")),
            Has.Exactly(2).Match(@"packets ([5-9]|\d\d+) ")
        );
    }

    [Test]
    public async Task After_a_kill_in_mid_transfer_the_device_completes_on_its_next_try()
    {
        using var lan = new PrivateLan();
        var image = lan.WriteImage(Seeded.Bytes(200_000));
        var provider = await lan.ServeAsync([image, "--pace", "50", .. KnownCode]);
        var device = await lan.DeviceAsync(2, "--out", "received.ota", "--max-stall", "3000");
        await lan.RunAsync(Controller("commission", "1:3840", "2:2"));
        lan.Start(Controller("announce", "1", "2"));
        await provider.CountAsync("downloading", 2);

        await provider.SignalAsync("KILL");
        provider = await lan.ServeAsync(image);

        // It asks for the same file again, so the offer has survived too.
        await device.EventAsync("rebooting");
        Assert.That(device.Events("bdx").Count(), Is.EqualTo(2));
        Assert.That((await provider.EventAsync("ready"))["fabrics"].AsArray(), Has.Count.EqualTo(1));
        Assert.That(File.ReadAllBytes(lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
    }

    [Test]
    public async Task The_reference_providers_flags_force_its_replies()
    {
        using var lan = new PrivateLan();
        var provider = await lan.ServeAsync([
            "-f",
            lan.WriteImage(),
            "--KVS",
            "kvs",
            "--secured-device-port",
            "5565",
            "-q",
            "busy",
            "-t",
            "3",
            "-a",
            "awaitNextAction",
            "-p",
            "2",
            "-m",
            "512",
            "-c",
            .. KnownCode,
        ]);
        var device = await lan.DeviceAsync(2, "--max-wait", "500", "--can-consent");

        await lan.RunAsync(Controller("update", "1:3840", "2:2"));

        var replies = device.Events("command").Select(command => command["response"]).ToList();
        Assert.That(
            replies.Take(4).Select(reply => $"{reply["status"] ?? reply["action"]} {reply["delayedActionTime"]}"),
            Is.EqualTo(new[] { "1 3", "0 0", "1 2", "0 0" })
        );
        Assert.That(
            ((bool)replies[1]["userConsentNeeded"], (int)(await device.EventAsync("downloaded"))["largestBlock"]),
            Is.EqualTo((true, 512))
        );
        Assert.That(provider.Text, Does.Not.Contain("warning"));
    }
}
