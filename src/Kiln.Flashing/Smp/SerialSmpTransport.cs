namespace Kiln.Flashing;

internal sealed class SerialSmpTransport(SerialLine port, TimeProvider time) : ISmpTransport
{
    private readonly SerialFrameReader _reader = new();
    private readonly Queue<byte[]> _messages = new();

    public string Name => port.Name;

    public int Overhead => SerialFraming.Overhead;

    public int LargestMessage => ushort.MaxValue - Overhead;

    public async Task<TimeSpan> SendAsync(byte[] message, TimeSpan gap, CancellationToken cancellation)
    {
        var lines = SerialFraming.Encode(message);
        byte[][] bursts =
            gap > TimeSpan.Zero
                ? lines
                :
                [
                    [.. lines.SelectMany(line => line)],
                ];
        foreach (var burst in bursts[..^1])
        {
            await port.WriteAsync(burst, cancellation);
            await Task.Delay(port.TimeToSend(burst.Length) + gap, time, cancellation);
        }

        await port.WriteAsync(bursts[^1], cancellation);
        return port.TimeToSend(bursts[^1].Length);
    }

    public async Task<byte[]> ReceiveAsync(CancellationToken cancellation)
    {
        while (_messages.Count == 0)
        {
            _reader.Feed(await port.ReadAsync(cancellation)).ForEach(_messages.Enqueue);
        }

        return _messages.Dequeue();
    }

    public ValueTask DisposeAsync() => port.DisposeAsync();
}
