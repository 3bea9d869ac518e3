using System.Runtime.InteropServices;

namespace Kiln.Interop.Tests;

/// <summary>
/// Tests on a private link with real BlueZ, whose guest boots once for all of them. Kiln takes hci0. Each test has a
/// folder of its own, and what it starts ends with it.
/// </summary>
[Category("Radio")]
public abstract class RadioFixture
{
    protected PrivateLan Lan { get; private set; }

    /// <summary>How many adapters there are for devices, from hci1 on.</summary>
    protected virtual int Devices => 1;

    /// <summary>Whether there is a bare controller too, for radio/zephyr.mjs.</summary>
    protected virtual bool HasController => false;

    /// <summary>The options of radio/mesh, such as --blank, or null for no Thread mesh.</summary>
    protected virtual string[] Mesh => null;

    [OneTimeSetUp]
    public void Boot()
    {
        if (!File.Exists("/etc/debian_version") || RuntimeInformation.OSArchitecture != Architecture.X64)
        {
            Assert.Ignore("Needs Debian on x86-64: the guest that holds BlueZ is made from its packages.");
        }

        string[] rig = [PrivateLan.Radio("bluetooth"), "--devices", $"{Devices}"];
        if (HasController)
        {
            rig = [.. rig, "--controller"];
        }

        if (Mesh is not null)
        {
            var folder = Judge.Require("KILN_TEST_OPENTHREAD", "a folder with ot-daemon, ot-ctl and ot-rcp");
            rig = [.. rig, "env", $"OPENTHREAD={folder}", PrivateLan.Radio("mesh"), .. Mesh];
        }

        Lan = new(rig);
    }

    [TearDown]
    public void EndPrograms() => Lan.Clear();

    [OneTimeTearDown]
    public void ShutDown() => Lan?.Dispose();

    /// <summary>A matter.js device that advertises, on a host whose number is also its discriminator.</summary>
    /// <param name="network">thread or wifi. It takes any credentials, and is then on the link.</param>
    protected Task<LanProcess> BlankDeviceAsync(int host, string network, params string[] arguments) =>
        AdvertisingAsync(Lan.StartOnHost(host, Device(host, network, arguments)));

    /// <summary>The same on the mesh's device node, which attaches only with <see cref="PrivateLan.Dataset"/>.</summary>
    protected Task<LanProcess> BlankMeshDeviceAsync(int discriminator, params string[] arguments) =>
        AdvertisingAsync(
            Lan.Start([PrivateLan.Radio("mesh"), "--device", .. Device(discriminator, "thread", arguments)])
        );

    /// <summary>Calls a method of BlueZ, with arguments as dbus-send takes them.</summary>
    protected Task<LanProcess> CallBlueZAsync(string path, string method, params string[] arguments) =>
        Lan.RunAsync([
            "dbus-send",
            "--system",
            "--print-reply",
            "--dest=org.bluez",
            $"/org/bluez/{path}",
            method,
            .. arguments,
        ]);

    protected Task PowerAsync(string adapter, bool on) =>
        CallBlueZAsync(
            adapter,
            "org.freedesktop.DBus.Properties.Set",
            "string:org.bluez.Adapter1",
            "string:Powered",
            on ? "variant:boolean:true" : "variant:boolean:false"
        );

    private static string[] Device(int discriminator, string network, string[] arguments) =>
        [
            "node",
            Nodes.Script("../radio/device.mjs"),
            "--network",
            network,
            "--storage",
            $"device{discriminator}",
            "--discriminator",
            $"{discriminator}",
            .. arguments,
        ];

    private static async Task<LanProcess> AdvertisingAsync(LanProcess device)
    {
        await device.EventAsync("advertising");
        return device;
    }
}
