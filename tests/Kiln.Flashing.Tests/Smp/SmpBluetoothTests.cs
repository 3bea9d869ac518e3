using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.StandIns;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing.Tests;

public class SmpBluetoothTests : SmpFixture
{
    private const string ByName = $"ble://{BluetoothDevice.Name}";

    // The air answers at once, so these waits are only ever for what never comes.
    private static readonly SmpTiming Brief = Quick with
    {
        Reply = TimeSpan.FromMilliseconds(10),
        Search = TimeSpan.FromSeconds(1),
        Namesakes = TimeSpan.FromMilliseconds(10),
    };

    private readonly MemoryAir _air = new();
    private readonly List<string> _notes = [];
    private readonly SmpServer _server = new(Samples.Key.PublicKey, Old) { BufferSize = 1024, StatesBufferSize = true };

    [Test]
    public async Task The_exact_image_starts_whatever_the_mtu_and_however_often_the_link_drops([Range(1, 30)] int seed)
    {
        var random = new Random(seed);
        var split = (SplitMessages)(seed % 3);
        var (drops, steps) = (0, 0);
        var device = new BluetoothDevice(_air, _server)
        {
            Split = split,
            Drops = () => ++steps > 12 && random.Next(25) == 0 && drops++ < 6,
            OnReset = device => device.ChangeAddress(),
        };
        device.Radio.Mtu = random.Next(split == SplitMessages.Reassembled ? 23 : 115, 518);

        await FlashOverAirAsync(activation: SmpActivation.Confirm);

        Assert.That(_server.Primary, Is.EqualTo(New));
        Assert.That(_server.OnTest, Is.False);
        Assert.That(device.Radio.Connection, Is.Null);
    }

    [Test]
    public async Task A_link_that_drops_at_any_one_step_is_resumed([Range(1, 44)] int step)
    {
        // A server forgets an upload that is complete, so if its last reply is lost it asks for all of it again.
        var (steps, copies) = (0, 1);
        var device = new BluetoothDevice(_air, _server)
        {
            Drops = () =>
            {
                if (++steps == step && _server.Secondary is not null)
                {
                    copies = 2;
                }

                return steps == step;
            },
        };
        device.Radio.Mtu = 498;

        await FlashOverAirAsync(activation: SmpActivation.Confirm);

        Assert.That(steps, Is.GreaterThanOrEqualTo(step));
        Assert.That(_server.Primary, Is.EqualTo(New));
        Assert.That(_server.OnTest, Is.False);
        Assert.That(_server.Requests.Sum(request => request.Data.Length), Is.LessThan((copies * New.Length) + 1024));
    }

    [Test]
    public async Task A_device_that_misses_a_part_of_a_message_gets_back_in_step([Range(20, 31)] int step)
    {
        var steps = 0;
        var device = new BluetoothDevice(_air, _server) { Misses = () => ++steps == step };
        device.Radio.Mtu = 185;

        await FlashOverAirAsync();

        Assert.That(_server.Primary, Is.EqualTo(New));
    }

    [TestCase(SplitMessages.Reassembled, 23, 1024)]
    [TestCase(SplitMessages.CalledCorrupt, 247, 244)]
    [TestCase(SplitMessages.TakenAsWhole, 247, 244)]
    public async Task Messages_are_as_large_as_the_device_takes(SplitMessages split, int mtu, int largest)
    {
        new BluetoothDevice(_air, _server) { Split = split }
            .Radio
            .Mtu = mtu;

        await FlashOverAirAsync();

        Assert.That(_server.Requests.Max(request => request.Size), Is.InRange(largest - 8, largest));
        Assert.That(Progress.Last(step => step.Total > 0).Done, Is.EqualTo(New.Length));
    }

    [Test]
    public Task A_link_too_small_for_an_upload_names_the_setting()
    {
        new BluetoothDevice(_air, _server) { Split = SplitMessages.CalledCorrupt }
            .Radio
            .Mtu = 65;
        return Fails.With<SmpException>(FlashOverAirAsync(), "62 bytes", "CONFIG_MCUMGR_TRANSPORT_BT_REASSEMBLY");
    }

    [Test]
    public async Task I_can_take_each_step_by_itself()
    {
        _ = new BluetoothDevice(_air, _server);
        async Task<T> StepAsync<T>(Func<SmpDevice, Task<T>> step)
        {
            var port = new PortRequest { Port = "BLE://matterlight", Air = _air };
            await using var device = await SmpDevice.ConnectAsync(port, Brief, NullLogger.Instance, default);
            return await step(device);
        }

        await FlashOverAirAsync(activation: SmpActivation.None);
        Assert.That(await StepAsync(device => device.ListAsync()), Has.Count.EqualTo(2));
        Assert.That(await StepAsync(device => device.EraseAsync()), Has.Count.EqualTo(1));
        await FlashOverAirAsync(activation: SmpActivation.None);
        Assert.That((await StepAsync(device => device.TestAsync()))[1].Pending);
        Assert.That(await StepAsync(device => device.ResetAsync()));
        Assert.That((await StepAsync(device => device.ConfirmAsync()))[0].Confirmed);
        Assert.That(_server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task Of_two_devices_with_one_name_only_the_one_at_the_given_address_is_touched()
    {
        var other = new BluetoothDevice(_air, Application());
        _ = new BluetoothDevice(_air, _server, 2) { OnReset = device => device.ChangeAddress() };

        await Fails.With<SmpException>(FlashOverAirAsync(), "C0:00:00:00:00:01, C0:00:00:00:00:02", "ble://ADDRESS");
        await FlashOverAirAsync("ble://c0-00-00-00-00-02", SmpActivation.Confirm);

        Assert.That(
            (_server.Primary.SequenceEqual(New), _server.OnTest, other.Connections),
            Is.EqualTo((true, false, 0))
        );
    }

    [Test]
    public async Task A_namesake_that_changes_its_address_is_not_taken_for_the_device()
    {
        var other = new BluetoothDevice(_air, Application());
        _ = new BluetoothDevice(_air, _server, 2)
        {
            OnReset = device =>
            {
                device.Radio.Advertisement = null;
                other.ChangeAddress();
            },
        };

        var result = await FlashOverAirAsync("ble://C0:00:00:00:00:02", timing: Brief with { Boot = Brief.Search });

        Assert.That(other.Connections, Is.Zero);
        Assert.That(result.Warnings, Has.One.Contains("has not seen the image start"));
        Assert.That(_notes, Has.Some.Contains("first button"));
    }

    [Test]
    public async Task A_device_that_stays_away_in_mid_upload_ends_the_run_and_the_next_one_resumes()
    {
        var away = false;
        BluetoothDevice device = null;
        device = new(_air, _server)
        {
            Drops = () =>
            {
                var leaves = !away && _server.Count("upload") == 3;
                if (leaves)
                {
                    (away, device.Radio.Advertisement) = (true, null);
                }

                return leaves;
            },
        };

        await Fails.With<SmpException>(FlashOverAirAsync(timing: Brief with { Silence = Brief.Search }), "range");
        device.ChangeAddress();
        await FlashOverAirAsync();

        Assert.That(_server.Primary, Is.EqualTo(New));
        Assert.That(_server.Requests.Sum(request => request.Data.Length), Is.LessThan(New.Length + 1024));
    }

    [Test]
    public async Task Each_reason_not_to_start_has_its_own_message()
    {
        var device = new BluetoothDevice(_air, _server) { DemandsBonding = true };

        await Fails.With<SmpException>(FlashOverAirAsync("ble://Lock"), "Kiln heard MatterLight", "first button");
        await Fails.With<BondingRequiredException>(FlashOverAirAsync(), $"pair {device.Address}");
        device.Radio.Characteristics = [];
        await Fails.With<SmpException>(FlashOverAirAsync(), "no SMP service", "--with smp");
        await Fails.With<InputException>(FlashOverAirAsync("ble:// "), "ble://NAME");
        Assert.That((_server.Requests.Count, device.Radio.Connection is null), Is.EqualTo((0, true)));
    }

    [Test]
    public async Task The_monitor_looks_for_a_serial_port_afterwards()
    {
        _ = new BluetoothDevice(_air, _server);
        List<(string Port, bool Waits)> opened = [];

        await MonitoredFlash.RunAsync(
            new(null),
            new(),
            _ => FlashOverAirAsync(),
            (console, waits) =>
            {
                opened.Add((console.Port, waits));
                return Task.CompletedTask;
            }
        );

        Assert.That(opened, Is.EqualTo([((string)null, false)]));
    }

    private Task<FlashResult> FlashOverAirAsync(
        string port = ByName,
        SmpActivation activation = SmpActivation.Test,
        SmpTiming timing = null
    ) =>
        Flasher.FlashAsync(
            new(Folder.Write("app.bin", New))
            {
                Port = port,
                Activation = activation,
                Air = _air,
                SmpTiming = timing ?? Brief,
            },
            new InlineProgress<FlashProgress>(Progress.Add),
            new LineLogger(_notes.Add, LogLevel.Information)
        );
}
