using System.Threading.Channels;
using Kiln.Bluetooth;
using Kiln.Core;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace Kiln.Flashing.Tests;

public class SmpPairingTests
{
    [Test]
    public async Task A_subscription_that_stays_open_is_announced_and_then_taken_for_a_demand_to_pair()
    {
        var time = new FakeTimeProvider();
        var notes = Channel.CreateUnbounded<string>();
        var logger = new LineLogger(note => notes.Writer.TryWrite(note), LogLevel.Information);
        var starting = new SmpGattLink(new HeldLink(), new() { Time = time }, logger).StartAsync(default);

        time.Advance(TimeSpan.FromSeconds(5));
        Assert.That(await notes.Reader.ReadAsync(), Does.Contain("answer it within 20 s"));
        for (var seconds = 0; seconds < 1000 && !starting.IsCompleted; seconds++)
        {
            time.Advance(TimeSpan.FromSeconds(1));
            await Task.Delay(1);
        }

        await Fails.With<BondingRequiredException>(starting.WaitAsync(TimeSpan.FromMinutes(1)), "assumes", "pair C0:");
    }

    private sealed class HeldLink : IBluetoothLink
    {
        private readonly TaskCompletionSource _never = new();

        public string Address => "C0:00:00:00:00:01";

        public int? Mtu => null;

        public Task Disconnected => _never.Task;

        public bool Has(GattCharacteristic characteristic) => true;

        public Task WriteAsync(GattCharacteristic to, ReadOnlyMemory<byte> value, bool reply, CancellationToken stop) =>
            throw new AssertionException("Nothing is written before the subscription.");

        public Task SubscribeAsync(GattCharacteristic to, Action<byte[]> received, CancellationToken stop) =>
            _never.Task;

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
