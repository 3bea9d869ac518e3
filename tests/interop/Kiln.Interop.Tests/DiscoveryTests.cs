using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>DNS-SD beside a running Avahi, and as a resolver on another host sees it.</summary>
public class DiscoveryTests
{
    [Test]
    public async Task Kiln_and_Avahi_both_answer_on_one_machine()
    {
        using var lan = new PrivateLan();
        if (!File.Exists("/usr/sbin/avahi-daemon") || !Environment.IsPrivilegedProcess)
        {
            Assert.Ignore("Needs root, and Debian's avahi-daemon installed.");
        }

        lan.Folder.Write("avahi.conf", "[server]\nhost-name=neighbour\nenable-dbus=no\n");
        // A /run of its own, so that it cannot meet the machine's own Avahi.
        await lan.Start(
                "unshare",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs none /run && exec /usr/sbin/avahi-daemon --no-drop-root --no-chroot --no-rlimits -f avahi.conf"
            )
            .LineAsync("Server startup complete");
        await lan.ServeAsync([lan.WriteImage(), .. KnownCode]);

        var resolver = lan.StartOnHost(
            2,
            "node",
            Script("resolve.mjs"),
            "_L3840._sub._matterc._udp.local",
            "neighbour.local"
        );

        Assert.That((int)(await resolver.EventAsync("SRV"))["value"]["port"], Is.EqualTo(5540));
        await resolver.EventAsync("A", record => (string)record["name"] == "neighbour.local");
    }

    [Test]
    public async Task Each_link_is_told_its_own_addresses_and_any_new_one()
    {
        using var lan = new PrivateLan();
        await lan.RunAsync(
            "sh",
            "-ec",
            "ip link add other type veth peer name far; ip address add 203.0.113.1/24 dev other; ip link set other up; ip link set far up"
        );
        var provider = await lan.ServeAsync([lan.WriteImage(), .. KnownCode]);
        var resolver = lan.StartOnHost(2, "node", Script("resolve.mjs"), "--once", "_matterc._udp.local");
        await resolver.EventAsync("AAAA");

        await lan.RunAsync("ip", "address", "add", "fd00:0:0:1::99/64", "dev", "lan0", "nodad");

        await resolver.EventAsync("AAAA", record => (string)record["value"] == "fd00:0:0:1::99");
        Assert.That(
            (await provider.EventAsync("ready"))["interfaces"].AsArray().Select(name => (string)name),
            Does.Contain("other")
        );
        Assert.That(
            resolver.Events("A").Select(record => (string)record["value"]).Distinct(),
            Is.EqualTo(new[] { "198.51.100.1" })
        );
    }
}
