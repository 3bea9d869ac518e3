using System.Buffers.Binary;
using System.Threading.Channels;
using Kiln.Bluetooth;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>SMP on one Bluetooth link: messages are cut into writes, and put together from notifications.</summary>
internal sealed class SmpGattLink(IBluetoothLink link, SmpTiming timing, ILogger logger) : IAsyncDisposable
{
    public static readonly GattCharacteristic Characteristic = new(
        new("8d53dc1d-1db7-4cd3-868b-8a527460aa84"),
        new("da2e7828-fbce-4e01-ae9e-261174997c48")
    );

    private const int MaxWaitingReplies = 64;

    private readonly List<byte> _partial = [];
    private readonly Channel<byte[]> _replies = Channel.CreateBounded<byte[]>(
        new BoundedChannelOptions(MaxWaitingReplies) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    public bool IsUp => !link.Disconnected.IsCompleted;

    /// <summary>The most that one write carries.</summary>
    public int Room => Gatt.Room(link.Mtu);

    /// <summary>Whether the device takes a message in several writes.</summary>
    public bool Reassembles { get; private set; }

    public async Task StartAsync(CancellationToken cancellation)
    {
        if (!link.Has(Characteristic))
        {
            throw new SmpException(
                $"The Bluetooth device {link.Address} has no SMP service. Build its firmware with --with smp, or with "
                    + "CONFIG_MCUMGR_TRANSPORT_BT=y."
            );
        }

        await SubscribeAsync(cancellation);
        using var limit = new CancellationTokenSource(timing.Connect, timing.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(limit.Token, cancellation);
        var asking = TryReassemblyAsync(either.Token);
        if (await Task.WhenAny(asking, link.Disconnected) != asking)
        {
            await either.CancelAsync();
        }

        try
        {
            Reassembles = await asking;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            if (!IsUp)
            {
                throw BluetoothException.LinkLost(link.Address);
            }

            throw new BluetoothException(
                $"The Bluetooth device {link.Address} has an SMP service, but did not answer within "
                    + $"{timing.Connect.TotalSeconds:0.#} s. Reset it. If it serves only paired hosts, pair it with "
                    + "bluetoothctl."
            );
        }
    }

    /// <param name="gap">How long to wait between writes.</param>
    public async Task SendAsync(byte[] message, TimeSpan gap, CancellationToken cancellation)
    {
        // A device that is short of buffers gives up in mid-reply, and the next reply must not be taken for the rest.
        lock (_partial)
        {
            _partial.Clear();
        }

        foreach (var (index, part) in message.Chunk(Room).Index())
        {
            if (index > 0)
            {
                await Task.Delay(gap, timing.Time, cancellation);
            }

            await WriteAsync(part, cancellation);
        }
    }

    public async Task<byte[]> ReceiveAsync(CancellationToken cancellation) =>
        await _replies.Reader.ReadAsync(cancellation);

    public ValueTask DisposeAsync() => link.DisposeAsync();

    // When a device refuses an unpaired host, BlueZ tries to pair, and holds the request back even if that fails.
    private async Task SubscribeAsync(CancellationToken cancellation)
    {
        var subscribing = link.SubscribeAsync(Characteristic, Collect, cancellation);
        if (await EndsWithinAsync(subscribing, timing.Connect))
        {
            return;
        }

        var left = timing.Pairing - timing.Connect;
        logger.LogInformation(
            "The device may be asking to pair. If this computer shows a prompt, answer it within {Seconds:0.#} s.",
            left.TotalSeconds
        );
        if (!await EndsWithinAsync(subscribing, left))
        {
            throw new BondingRequiredException(link.Address, timing.Pairing);
        }
    }

    private async Task<bool> EndsWithinAsync(Task task, TimeSpan limit)
    {
        try
        {
            await task.WaitAsync(limit, timing.Time);
            return true;
        }
        catch (TimeoutException)
        {
            return false;
        }
    }

    // No command tells this, and the stated buffer size is the same either way. So a request goes out in two writes,
    // of which the second is a whole request too. Only a device that does not reassemble answers that inner one, and
    // it does so before it answers a third.
    private async Task<bool> TryReassemblyAsync(CancellationToken cancellation)
    {
        static byte[] Ask(byte sequence, SmpMap body) => SmpCommand.Parameters.Request(1, sequence, body.Encode());

        var inner = Ask(1, new());
        await WriteAsync(Ask(0, new() { ["p"] = inner })[..^inner.Length], cancellation);
        await WriteAsync(inner, cancellation);
        var first = await ReceiveAsync(cancellation);
        if (SmpCommand.Parameters.ReadReply(first, 0) is not { } outer || SmpRefusal.In(outer) == SmpRefusal.Corrupt)
        {
            return false;
        }

        await WriteAsync(Ask(2, new()), cancellation);
        return SmpCommand.Parameters.ReadReply(await ReceiveAsync(cancellation), 2) is not null;
    }

    private Task WriteAsync(byte[] value, CancellationToken cancellation) =>
        link.WriteAsync(Characteristic, value, withResponse: false, cancellation);

    private void Collect(byte[] value)
    {
        lock (_partial)
        {
            _partial.AddRange(value);
            while (_partial.Count >= SmpCommand.HeaderSize)
            {
                var size = SmpCommand.HeaderSize + BinaryPrimitives.ReadUInt16BigEndian([_partial[2], _partial[3]]);
                if (_partial.Count < size)
                {
                    return;
                }

                _replies.Writer.TryWrite([.. _partial[..size]]);
                _partial.RemoveRange(0, size);
            }
        }
    }
}
