using Kiln.Bluetooth;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Kiln.Interop.Tests;

[Category("Radio")]
public class BlueZFaultTests
{
    // Only ever waited out by a test that fails.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly FakeTimeProvider _time = new();

    [TestCase("no daemon", "absent", "bluetoothd, is not running", "systemctl start bluetooth")]
    [TestCase("no adapter", "absent", "has no Bluetooth adapter", "Plug one in")]
    [TestCase("denied", "warning", "does not let this user", "usermod -aG bluetooth")]
    [TestCase("blocked", "warning", "hci0 is blocked", "rfkill unblock")]
    [TestCase("off", "warning", "hci0 is powered off", "bluetoothctl power on")]
    public async Task The_doctor_names_each_obstacle_and_probes_keeps_quiet_about_it(
        string fault,
        string status,
        string detail,
        string remedy
    )
    {
        using var bluez = new FakeBlueZ(fault == "denied" ? """<deny send_destination="org.bluez"/>""" : "")
        {
            Adapter =
                fault == "no adapter"
                    ? null
                    : new() { ["Powered"] = false, ["PowerState"] = fault == "blocked" ? "off-blocked" : "off" },
        };
        if (fault != "no daemon")
        {
            await bluez.StartDaemonAsync();
        }

        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder)
        {
            Environment = { ["DBUS_SYSTEM_BUS_ADDRESS"] = bluez.BusAddress, ["PATH"] = folder["empty"] },
        };
        var (doctor, probes) = (await kiln.RunAsync("doctor", "--json"), await kiln.RunAsync("probes", "--json"));

        var check = doctor.Json["checks"].AsArray().Single(one => (string)one["name"] == "bluetooth");
        Assert.That((string)check["status"], Is.EqualTo(status));
        Assert.That((string)check["detail"], Does.Contain(detail));
        Assert.That((string)check["remedy"], Does.Contain(remedy));
        Assert.That((probes.ExitCode, probes.Errors, probes.Json["bluetooth"] is null), Is.EqualTo((0, "", true)));
    }

    [TestCase(false, "RemoveDevice")]
    [TestCase(true, "Disconnect")]
    public async Task Aborted_attempts_are_repeated_and_only_a_bond_is_remembered_afterwards(bool paired, string last)
    {
        using var bluez = new FakeBlueZ { Aborts = 2, IsPaired = paired };
        await using var adapter = await OpenAsync(bluez);

        var link = await adapter.ConnectAsync(FakeBlueZ.Address, default);
        await link.DisposeAsync();

        Assert.That(link.Mtu, Is.Null);
        Assert.That(bluez.Calls, Is.EqualTo(["Connect", "Disconnect", "Connect", "Disconnect", "Connect", last]));
    }

    [Test]
    public async Task The_fourth_aborted_attempt_is_the_last([Values] bool paired)
    {
        using var bluez = new FakeBlueZ { Aborts = 9, IsPaired = paired };
        await using var adapter = await OpenAsync(bluez);

        var error = await Assert.ThrowsAsync<BluetoothException>(() =>
            adapter.ConnectAsync(FakeBlueZ.Address, default)
        );

        Assert.That(error.Message, Does.Contain("le-connection-abort-by-local").And.Contain("Wi-Fi"));
        Assert.That(error.Message.Contains($"bluetoothctl remove {FakeBlueZ.Address}"), Is.EqualTo(paired));
        Assert.That(bluez.Calls.Count(call => call == "Connect"), Is.EqualTo(4));
    }

    [Test]
    public async Task An_attempt_that_gets_no_answer_is_called_off()
    {
        using var bluez = new FakeBlueZ { HangsIn = "Connect" };
        await using var adapter = await OpenAsync(bluez);
        var connecting = adapter.ConnectAsync(FakeBlueZ.Address, default);
        await adapter.Bus.FlushAsync();

        _time.Advance(TimeSpan.FromSeconds(25));

        var error = await Assert.ThrowsAsync<BluetoothException>(() => connecting.WaitAsync(Patience));
        Assert.That(error.Message, Does.Contain("within 25 s"));
        Assert.That(bluez.Calls, Is.EqualTo(["Connect", "Disconnect"]));
    }

    [Test]
    public async Task A_hang_up_that_gets_no_answer_does_not_hold_up_the_next_link()
    {
        using var bluez = new FakeBlueZ { HangsIn = "RemoveDevice" };
        await using var adapter = await OpenAsync(bluez);
        await (await adapter.ConnectAsync(FakeBlueZ.Address, default)).DisposeAsync();

        var connecting = adapter.ConnectAsync(FakeBlueZ.Address, default);
        _time.Advance(TimeSpan.FromSeconds(5));

        Assert.That((await connecting.WaitAsync(Patience)).Disconnected.IsCompleted, Is.False);
    }

    [Test]
    public async Task Links_and_scans_end_with_the_daemon_or_the_bus([Values] bool bus)
    {
        using var bluez = new FakeBlueZ();
        await using var adapter = await OpenAsync(bluez);
        await using var link = await adapter.ConnectAsync(FakeBlueZ.Address, default);
        var scan = adapter.ScanAsync(_ => { }, default);

        (bus ? bluez.EndBus : (Action)bluez.EndDaemon)();

        await link.Disconnected.WaitAsync(Patience);
        var error = await Assert.ThrowsAsync<BluetoothUnavailableException>(() => scan.WaitAsync(Patience));
        Assert.That(error.Problem, Is.EqualTo(BluetoothProblem.NoDaemon));
    }

    private async Task<BlueZAdapter> OpenAsync(FakeBlueZ bluez)
    {
        await bluez.StartDaemonAsync();
        return await BlueZAdapter.OpenAsync(bluez.BusAddress, null, _time, NullLogger.Instance, default);
    }
}
