using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Requests and replies of the nRF5 bootloader. Every request that has a reply may be repeated.</summary>
internal sealed class DfuChannel(SerialLine port, TimeSpan replyTimeout, CancellationToken cancellation)
{
    private const byte Reply = 0x60;
    private const byte Success = 1;
    private const int MaxAttempts = 4;

    private readonly Slip _reader = new();
    private readonly Queue<byte[]> _frames = new();
    private TimeSpan _underWay;

    public string Name => port.Name;

    /// <summary>Sends frames that get no reply.</summary>
    public Task SendAsync(IEnumerable<byte[]> frames)
    {
        var output = new BufferWriter();
        foreach (var frame in frames)
        {
            Slip.Write(output, frame);
        }

        _underWay += port.TimeToSend(output.Length);
        return port.WriteAsync(output.ToArray(), cancellation);
    }

    /// <summary>Returns the data of the reply, which has <paramref name="length"/> bytes.</summary>
    /// <param name="purpose">What the request does, to follow "refused to" in an error.</param>
    public async Task<byte[]> RequestAsync(byte[] request, int length, string purpose) =>
        await TryRequestAsync(request, length, purpose)
        ?? throw new DfuException(
            $"The bootloader on {Name} stopped answering when it was asked to {purpose}. Plug it in again and flash again."
        );

    /// <summary>Null if no copy of the request is answered.</summary>
    public async Task<byte[]?> TryRequestAsync(byte[] request, int length, string purpose)
    {
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            await SendAsync([request]);
            using var wait = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            wait.CancelAfter(_underWay + replyTimeout);
            _underWay = TimeSpan.Zero;
            while (await ReceiveAsync(wait.Token) is { } frame)
            {
                // Anything else is the late reply to an earlier request, or damaged.
                if (frame is [Reply, var opcode, var result, .. var data] && opcode == request[0])
                {
                    if (result != Success)
                    {
                        throw DfuException.Refused(Name, purpose, result, data);
                    }

                    if (data.Length == length)
                    {
                        return data;
                    }
                }
            }
        }

        return null;
    }

    private async Task<byte[]?> ReceiveAsync(CancellationToken timeout)
    {
        try
        {
            while (_frames.Count == 0)
            {
                _reader.Feed(await port.ReadAsync(timeout)).ForEach(_frames.Enqueue);
            }

            return _frames.Dequeue();
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
    }
}
