namespace Kiln.Flashing;

/// <summary>Pairs requests with replies, and tells a lost request from a slow one.</summary>
internal sealed class SmpChannel(ISmpTransport transport, SmpTiming timing)
{
    private static readonly byte[] NoFields = new SmpMap().Encode();

    // A reply that was meant for an earlier run may still be on its way.
    private byte _sequence = (byte)Random.Shared.Next(256);

    /// <summary>Old servers ignore version 2, and new ones answer version 1 at least with an error.</summary>
    public int Version { get; set; } = 1;

    /// <summary>Returns the reply, or null once it is certain that the request or its reply was lost.</summary>
    /// <exception cref="SmpException">The device has been silent for too long.</exception>
    public async Task<SmpMap?> ExchangeAsync(
        SmpCommand command,
        SmpMap body,
        TimeSpan gap,
        CancellationToken cancellation
    )
    {
        // A device that is erasing answers late, and a repeated request would make MCUboot erase again. So a harmless
        // question follows instead. Devices answer in order: if that one's reply comes first, the request's never will.
        var (request, question) = (_sequence++, _sequence++);
        var underWay = await transport.SendAsync(command.Request(Version, request, body.Encode()), gap, cancellation);
        var started = timing.Time.GetTimestamp();
        while (true)
        {
            using var wait = new CancellationTokenSource(underWay + timing.Reply, timing.Time);
            while (await ReceiveAsync(wait.Token, cancellation) is { } message)
            {
                if (command.ReadReply(message, request) is { } reply)
                {
                    return reply;
                }

                if (SmpCommand.Parameters.ReadReply(message, question) is not null)
                {
                    return null;
                }
            }

            if (timing.Time.GetElapsedTime(started) > timing.Silence)
            {
                throw new SmpException(
                    $"The device on {transport.Name} has not answered for {timing.Silence.TotalSeconds:0.#} s since "
                        + $"it was asked to {command.Purpose}. Check its power and its cable or range, then flash again."
                );
            }

            underWay = await transport.SendAsync(
                SmpCommand.Parameters.Request(1, question, NoFields),
                gap,
                cancellation
            );
        }
    }

    /// <summary>Sends a request without fields once, and returns the reply if it comes in time.</summary>
    public Task<SmpMap?> TryOnceAsync(SmpCommand command, CancellationToken cancellation) =>
        TryAsync(command, _sequence++, cancellation);

    /// <summary>Repeats a harmless request without fields until any copy is answered, or returns null.</summary>
    public async Task<SmpMap?> KeepAskingAsync(SmpCommand command, TimeSpan limit, CancellationToken cancellation)
    {
        var (sequence, started) = (_sequence++, timing.Time.GetTimestamp());
        SmpMap? reply;
        do
        {
            reply = await TryAsync(command, sequence, cancellation);
        } while (reply is null && timing.Time.GetElapsedTime(started) < limit);
        return reply;
    }

    private async Task<SmpMap?> TryAsync(SmpCommand command, byte sequence, CancellationToken cancellation)
    {
        var underWay = await transport.SendAsync(
            command.Request(Version, sequence, NoFields),
            TimeSpan.Zero,
            cancellation
        );
        using var wait = new CancellationTokenSource(underWay + timing.Reply, timing.Time);
        while (await ReceiveAsync(wait.Token, cancellation) is { } message)
        {
            if (command.ReadReply(message, sequence) is { } reply)
            {
                return reply;
            }
        }

        return null;
    }

    private async Task<byte[]?> ReceiveAsync(CancellationToken timeout, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout, cancellation);
        try
        {
            return await transport.ReceiveAsync(either.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return null;
        }
    }
}
