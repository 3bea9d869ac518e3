using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>The provider, judged by matter.js's controller and device.</summary>
public class MatterJsTests
{
    [Test]
    public async Task A_device_is_updated_to_firmware_built_from_source()
    {
        using var lan = new PrivateLan();
        var build = await new KilnProcess(lan.Folder).RunAsync(
            "build",
            "blinky",
            "--board",
            "nrf52840dk",
            "--version",
            "1.1.0",
            "--json"
        );
        Assert.That(build.ExitCode, Is.Zero, build.ToString);
        var release = (string)build.Json["releases"][0]["folder"];
        var provider = await lan.ServeAsync([release, .. KnownCode]);
        var device = await lan.DeviceAsync(2, "--version", "0x01000000", "--out", "received.ota");

        var controller = await lan.RunAsync(Controller("update", "1:3840", "2:2"));

        Assert.That((uint)(await controller.EventAsync("updated"))["to"], Is.EqualTo(0x01010000));
        Assert.That(
            File.ReadAllBytes(lan.Folder["received.ota"]),
            Is.EqualTo(File.ReadAllBytes(Path.Join(release, "matter.ota")))
        );
        Assert.That((uint)(await device.EventAsync("applied"))["version"], Is.EqualTo(0x01010000));
        Assert.That((uint)(await provider.EventAsync("applied"))["softwareVersion"], Is.EqualTo(0x01010000));
        Assert.That(provider.Text, Does.Not.Contain("warning"));
    }

    [Test]
    public async Task Only_a_device_with_the_privilege_and_the_product_id_gets_the_image()
    {
        using var lan = new PrivateLan();
        var image = lan.WriteImage(Seeded.Bytes(300_000));
        var provider = await lan.ServeAsync([image, "--no-auto-acl", .. KnownCode]);
        var devices = await Task.WhenAll(
            lan.DeviceAsync(2, "--out", "received.ota"),
            lan.DeviceAsync(3, "--product-id", "0x8002")
        );
        await lan.RunAsync(Controller("commission", "1:3840", "2:2", "3:3"));

        await lan.RunAsync(Controller("announce", "1", "2"));
        Assert.That((int)(await devices[0].EventAsync("command"))["status"], Is.EqualTo(0x7E), "UnsupportedAccess");
        Assert.That((string)(await provider.EventAsync("refused"))["node"], Is.EqualTo("0x0000000000000002"));
        Assert.That(provider.Events("offered"), Is.Empty);

        await lan.RunAsync(Controller("acl", "1"));
        await lan.RunAsync(Controller("announce", "1", "2", "3"));
        Assert.That((int)(await devices[1].EventAsync("command"))["response"]["status"], Is.EqualTo(2), "NotAvailable");
        await devices[0].EventAsync("applied");
        var download = await devices[0].EventAsync("downloaded");
        Assert.That((int)download["largestBlock"], Is.LessThanOrEqualTo((int)download["blockSize"]).And.EqualTo(1024));
        Assert.That(File.ReadAllBytes(lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
        Assert.That(devices[1].Events("bdx"), Is.Empty);
    }

    [Test]
    public async Task The_pairing_and_the_access_list_survive_a_kill()
    {
        using var lan = new PrivateLan();
        var provider = await lan.ServeAsync(lan.WriteImage());
        var ready = await provider.EventAsync("ready");
        await lan.RunAsync(
            Controller("--passcode", $"{ready["passcode"]}", "commission", $"1:{ready["discriminator"]}")
        );
        await lan.RunAsync(Controller("acl", "1"));
        await provider.LineAsync("Node 112233 resumed a session");
        await provider.SignalAsync("KILL");

        provider = await lan.ServeAsync("update.ota", "--port", "5599");
        var root = (await lan.RunAsync(Controller("read", "1"))).Documents.Single()["0"].AsObject();

        var restarted = await provider.EventAsync("ready");
        Assert.That((bool)restarted["pairable"], Is.False);
        Assert.That((uint)restarted["passcode"], Is.Not.EqualTo((uint)ready["passcode"]));
        Assert.That(
            root["AccessControl"]["Acl"].AsArray().Select(entry => (int)entry["privilege"]),
            Is.EqualTo(new[] { 5, 3 })
        );
        Assert.That((int)root["GeneralDiagnostics"]["RebootCount"], Is.EqualTo(1));
        Assert.That(
            root.Select(cluster => cluster.Key),
            Is.EquivalentTo(
                new[]
                {
                    "Descriptor",
                    "AccessControl",
                    "BasicInformation",
                    "OtaSoftwareUpdateProvider",
                    "GeneralCommissioning",
                    "NetworkCommissioning",
                    "GeneralDiagnostics",
                    "AdministratorCommissioning",
                    "OperationalCredentials",
                    "GroupKeyManagement",
                }
            )
        );
        Assert.That(await provider.SignalAsync("TERM"), Is.Zero, lan.Transcript);
    }
}
