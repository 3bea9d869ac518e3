namespace Kiln.Bluetooth.Tests;

// Nothing here is awaited: that every task is complete on return is what makes tests on a fake clock repeat.
public class MemoryAirTests
{
    private const string Address = "C0:00:00:00:00:01";

    private static readonly GattCharacteristic Pipe = new(Gatt.Uuid(0xFFF6), Gatt.Uuid(1));

    private MemoryAir _air;
    private MemoryPeripheral _device;

    [SetUp]
    public void AddDevice()
    {
        (_air, _device) = (new(), new() { Advertisement = new(Address) { Name = "lamp" } });
        _air.Add(_device);
    }

    [Test]
    public void An_assigned_number_stands_for_a_uuid() =>
        Assert.That(Gatt.Uuid(0xFFF6).ToString(), Is.EqualTo("0000fff6-0000-1000-8000-00805f9b34fb"));

    [Test]
    public void A_scan_hears_a_device_once_and_again_when_its_data_changes()
    {
        using var stop = new CancellationTokenSource();
        List<string> heard = [];

        var scan = _air.Adapter().ScanAsync(advertisement => heard.Add(advertisement.Name), stop.Token);
        _device.Advertisement = _device.Advertisement with { Rssi = -40 };
        _device.Advertisement = _device.Advertisement with { Name = "lock" };
        _air.Add(new());
        _air.Add(new() { Advertisement = new("C0:00:00:00:00:02") { Name = "switch" } });
        Assert.That(scan.IsCompleted, Is.False);
        stop.Cancel();
        _device.Advertisement = _device.Advertisement with { Name = "late" };

        Assert.That(heard, Is.EqualTo(["lamp", "lock", "switch"]));
        Assert.That(scan.IsCompletedSuccessfully);
    }

    [Test]
    public void A_silent_or_connected_device_takes_no_connection()
    {
        var first = Connect();
        Assert.That(Failure(_air.Adapter().ConnectAsync(Address, default)), Does.Contain("does not advertise"));

        _device.Advertisement = null;
        _device.Connection.Disconnect();

        Assert.That(first.Disconnected.IsCompletedSuccessfully);
        Assert.That(Failure(_air.Adapter().ConnectAsync(Address, default)), Does.Contain("does not advertise"));
    }

    [Test]
    public void Values_arrive_in_order_from_the_instant_of_subscribing_until_the_end()
    {
        List<string> seen = [];
        _device.Connected += end =>
        {
            end.Subscribed += _ =>
            {
                end.Notify(Pipe, [1]);
                end.Notify(Pipe, [2]);
            };
            end.Written += (_, value) =>
            {
                end.Notify(Pipe, [(byte)(value[0] + 10)]);
                end.Disconnect();
                end.Notify(Pipe, [99]);
            };
            end.Disconnected += () => seen.Add("end");
        };
        var link = Connect();

        var subscribed = link.SubscribeAsync(
            Pipe,
            value =>
            {
                if (value is [1])
                {
                    link.WriteAsync(Pipe, value, true, default);
                }

                seen.Add($"{value[0]}");
            },
            default
        );

        Assert.That(subscribed.IsCompletedSuccessfully);
        Assert.That(seen, Is.EqualTo(["1", "2", "11", "end"]));
        Assert.That(Failure(link.WriteAsync(Pipe, new byte[1], true, default)), Does.Contain("was lost"));
    }

    [TestCase(23, 20)]
    [TestCase(247, 244)]
    [TestCase(517, 512)]
    public void The_mtu_holds_in_both_directions_even_when_it_is_hidden(int mtu, int room)
    {
        (_device.Mtu, _device.HidesMtu) = (mtu, true);
        var link = Connect();

        Assert.That(link.Mtu, Is.Null);
        Assert.That(link.WriteAsync(Pipe, new byte[room], false, default).IsCompletedSuccessfully);
        Assert.That(
            Failure(link.WriteAsync(Pipe, new byte[room + 1], false, default)),
            Does.Contain($"carries {room}")
        );
        Assert.Throws<BluetoothException>(() => _device.Connection.Notify(Pipe, new byte[room + 1]));
    }

    [Test]
    public void A_missing_characteristic_and_a_refusal_fail_the_call()
    {
        _device.Characteristics = [Pipe];
        _device.Connected += end => end.Subscribed += _ => throw new BondingRequiredException(Address);
        var link = Connect();

        Assert.That(Failure(link.SubscribeAsync(default, _ => { }, default)), Does.Contain("has no characteristic"));
        Assert.That(Failure(link.SubscribeAsync(Pipe, _ => { }, default)), Does.Contain($"pair {Address}"));
    }

    [Test]
    public void Disposing_the_adapter_hangs_up_once()
    {
        var (adapter, ends) = (_air.Adapter(), 0);
        _device.Connected += end => end.Disconnected += () => ends++;
        var link = adapter.ConnectAsync(Address.ToLowerInvariant(), default).Result;
        Assert.That(adapter.Connected.Select(device => device.Name), Is.EqualTo(["lamp"]));

        Assert.That(adapter.DisposeAsync().IsCompletedSuccessfully && link.DisposeAsync().IsCompletedSuccessfully);

        Assert.That((ends, adapter.Connected.Count), Is.EqualTo((1, 0)));
    }

    [Test]
    public void Writes_from_many_threads_reach_the_device_one_at_a_time()
    {
        List<byte[]> written = [];
        _device.Connected += end => end.Written += (_, value) => written.Add(value);
        var link = Connect();

        Parallel.For(0, 2000, number => link.WriteAsync(Pipe, BitConverter.GetBytes(number), false, default));

        Assert.That(
            written.Select(value => BitConverter.ToInt32(value)).Order(),
            Is.EqualTo(Enumerable.Range(0, 2000))
        );
    }

    private static string Failure(Task task)
    {
        Assert.That(task.Exception?.InnerException, Is.InstanceOf<BluetoothException>());
        return task.Exception.InnerException.Message;
    }

    private IBluetoothLink Connect()
    {
        var connecting = _air.Adapter().ConnectAsync(Address, default);
        Assert.That(connecting.IsCompletedSuccessfully);
        return connecting.Result;
    }
}
