using System.Threading.Channels;
using Kiln.Bluetooth;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Interop.Tests;

public class BlueZTests : RadioFixture
{
    private static readonly Guid Matter = Gatt.Uuid(0xFFF6);
    private static readonly GattCharacteristic C1 = new(Matter, new("18ee2ef5-263d-4559-959f-4f9c429f9d11"));
    private static readonly GattCharacteristic C2 = new(Matter, new("18ee2ef5-263d-4559-959f-4f9c429f9d12"));

    // Only ever waited out by a test that fails.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Test]
    public async Task A_device_is_heard_and_answers_the_handshake_on_one_link_after_another()
    {
        var device = await BlankDeviceAsync(2, "thread");
        await using var adapter = await OpenAsync();

        var heard = await HearAsync(adapter);

        Assert.That(Convert.ToHexStringLower(heard.ServiceData[Matter]), Is.EqualTo("000200f1ff018000"));
        Assert.That(heard.Rssi, Is.Null, "a virtual adapter measures none");
        for (var round = 1; round <= 2; round++)
        {
            var link = await adapter.ConnectAsync(heard.Address.ToLowerInvariant(), default);
            Assert.That(await ShakeHandsAsync(link), Is.EqualTo("656c04f40006"));
            Assert.That((link.Mtu, link.Disconnected.IsCompleted), Is.EqualTo((517, false)));
            Assert.That(adapter.Connected.Select(one => one.Address), Is.EqualTo([heard.Address]));

            await link.DisposeAsync();

            Assert.That(link.Disconnected.IsCompletedSuccessfully);
            await device.CountAsync("disconnected", round);
        }
    }

    [Test]
    public async Task Scans_share_the_adapter_and_do_not_report_a_device_that_BlueZ_only_remembers()
    {
        var device = await BlankDeviceAsync(3, "thread");
        await using var adapter = await OpenAsync();
        var both = await Task.WhenAll(HearAsync(adapter), HearAsync(adapter));
        Assert.That(both[0].SaysTheSameAs(both[1]));
        device.KillAll();
        await SilenceAsync(adapter);

        List<Advertisement> later = [];
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(2));
        await adapter.ScanAsync(later.Add, stop.Token);

        Assert.That(adapter.Devices.Select(known => known.Address), Does.Contain(both[0].Address));
        Assert.That(later, Is.Empty);
    }

    [Test]
    public async Task A_link_refuses_what_it_cannot_carry_and_ends_when_the_device_vanishes()
    {
        await BlankDeviceAsync(4, "thread");
        await using var adapter = await OpenAsync();
        await using var link = await adapter.ConnectAsync((await HearAsync(adapter)).Address, default);

        Assert.That(await FailureAsync(link.WriteAsync(C1, new byte[513], true, default)), Does.Contain("carries 512"));
        Assert.That(await FailureAsync(link.SubscribeAsync(default, _ => { }, default)), Does.Contain("has no char"));
        Assert.That(await FailureAsync(link.SubscribeAsync(C1, _ => { }, default)), Does.Contain("did not take"));
        await PowerAsync("hci1", false);
        await PowerAsync("hci1", true);

        await link.Disconnected.WaitAsync(Patience);
        Assert.That(await FailureAsync(link.WriteAsync(C1, new byte[1], true, default)), Does.Contain("was lost"));
    }

    [Test]
    public async Task An_adapter_that_is_turned_off_ends_its_scan_and_is_passed_over()
    {
        await using var adapter = await OpenAsync();
        var scan = adapter.ScanAsync(_ => { }, default);

        await PowerAsync("hci0", false);
        try
        {
            Assert.That(await FailureAsync(scan), Does.Contain("hci0 is powered off"));
            Assert.That(await FailureAsync(OpenAsync("0")), Does.Contain("bluetoothctl power on"));
            await using var other = await OpenAsync(null);
            Assert.That(other.Name, Is.EqualTo("hci1"));
        }
        finally
        {
            await PowerAsync("hci0", true);
        }
    }

    [Test]
    public async Task An_adapter_is_chosen_by_name_number_or_address()
    {
        var message = await FailureAsync(OpenAsync("hci7"));
        var address = System
            .Text.RegularExpressions.Regex.Match(message, @"hci0 \(.*\), hci1 \((.*)\)")
            .Groups[1]
            .Value;

        foreach (var name in new[] { "HCI1", "1", address.ToLowerInvariant() })
        {
            await using var adapter = await OpenAsync(name);
            Assert.That(adapter.Name, Is.EqualTo("hci1"), message);
        }
    }

    [Test]
    public async Task The_commands_see_the_adapter_and_a_Matter_device_that_has_no_SMP()
    {
        await BlankDeviceAsync(5, "thread");

        var heard = (await Lan.KilnAsync("probes", "--json")).Json["bluetooth"].AsArray().Single();
        var address = (string)heard["address"];

        Assert.That(heard["advertises"].ToJsonString(), Is.EqualTo("""["matter"]"""));
        Assert.That((await Lan.KilnAsync("probes")).Text, Does.Match($"{address} +matter"));
        Assert.That(await Lan.KilnFailsAsync("probes", "--adapter", "9"), Does.Contain("has hci0 ("));
        await Lan.Start(KilnProcess.Executable, "doctor", "--adapter", "1").LineAsync("hci1 is on");
        await Lan.Start("env", "KILN_BLUETOOTH_ADAPTER=hci1", KilnProcess.Executable, "doctor").LineAsync("hci1 is on");
        Assert.That(
            await Lan.KilnFailsAsync("flash", "--port", $"ble://{address}", "--smp", "list"),
            Does.Contain("has no SMP service")
        );
    }

    // BlueZ takes back the advertisement of a program that has ended, but not at once.
    private static async Task SilenceAsync(BlueZAdapter adapter)
    {
        using var patience = new CancellationTokenSource(Patience);
        while (
            adapter
                .Bus.Tree.Find("/org/bluez/hci1", "org.bluez.LEAdvertisingManager1")
                .Properties["ActiveInstances"]
                .GetByte() > 0
        )
        {
            await Task.Delay(100, patience.Token);
        }

        await Task.Delay(500);
    }

    private static async Task<string> FailureAsync(Task task) =>
        (await Assert.CatchAsync<BluetoothException>(() => task.WaitAsync(Patience))).Message;

    private static async Task<Advertisement> HearAsync(IBluetoothAdapter adapter)
    {
        using var stop = new CancellationTokenSource(Patience);
        Advertisement found = null;
        await adapter.ScanAsync(
            heard =>
            {
                found = heard;
                stop.Cancel();
            },
            stop.Token
        );
        return found ?? throw new AssertionException("Nothing was heard.");
    }

    private static async Task<string> ShakeHandsAsync(IBluetoothLink link)
    {
        var values = Channel.CreateUnbounded<byte[]>();
        await link.WriteAsync(C1, Convert.FromHexString("656c04000000f70006"), withResponse: true, default);
        await link.SubscribeAsync(C2, value => values.Writer.TryWrite(value), default);
        return Convert.ToHexStringLower(await values.Reader.ReadAsync().AsTask().WaitAsync(Patience));
    }

    private Task<BlueZAdapter> OpenAsync(string name = "hci0") =>
        BlueZAdapter.OpenAsync(Lan.BusAddress, name, TimeProvider.System, NullLogger.Instance, default);
}
