using System.Security.Cryptography;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>SMP's image and OS commands, over a link that loses messages.</summary>
internal sealed class SmpClient
{
    // The smallest buffer that Zephyr and MCUboot are usually built with.
    private const int AssumedBuffer = 256;
    private const int LargestBufferUsed = 8192;
    private const int MaxLossesInARow = 16;
    private const int MaxSetbacks = 8;

    private readonly SmpChannel _channel;
    private readonly SmpPace _pace;
    private readonly ILogger _logger;

    private SmpClient(string name, SmpChannel channel, SmpPace pace, ILogger logger) =>
        (Name, _channel, _pace, _logger) = (name, channel, pace, logger);

    public string Name { get; }

    /// <summary>Agrees on the protocol's version and the size of messages. The caller keeps the transport.</summary>
    /// <returns>Null if nothing answers within <see cref="SmpTiming.Connect"/>.</returns>
    public static async Task<SmpClient?> TryConnectAsync(
        ISmpTransport transport,
        SmpTiming timing,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        var channel = new SmpChannel(transport, timing);
        if (await channel.KeepAskingAsync(SmpCommand.Parameters, timing.Connect, cancellation) is not { } parameters)
        {
            return null;
        }

        // Version 2 is worth asking for, since only its errors say what is wrong.
        channel.Version = 2;
        var needsVersion2 = SmpRefusal.In(parameters) == SmpRefusal.VersionTooOld;
        var patience = needsVersion2 ? timing.Silence : timing.Reply * 2;
        var second = await channel.KeepAskingAsync(SmpCommand.Parameters, patience, cancellation);
        if (second is null || SmpRefusal.In(second) == SmpRefusal.VersionTooNew)
        {
            channel.Version = 1;
        }

        var stated = second?.Number("buf_size") ?? parameters.Number("buf_size");
        var buffer = (int)Math.Clamp(stated ?? AssumedBuffer, 0, LargestBufferUsed);
        logger.LogDebug(
            "{Device} speaks SMP version {Version}. Packets of {Buffer} bytes ({Source}).",
            transport.Name,
            channel.Version,
            buffer,
            stated is null ? "it states no buffer size" : $"it states {stated}"
        );
        var largest = Math.Min(buffer - transport.Overhead, transport.LargestMessage);
        return new SmpClient(transport.Name, channel, new SmpPace(largest), logger);
    }

    public async Task<SmpSlot[]> ListAsync(CancellationToken cancellation) =>
        SmpSlot.ListIn(await RequestAsync(SmpCommand.ListImages, () => new(), cancellation));

    /// <summary>For a device that may be restarting: null unless it gives its list at once.</summary>
    public async Task<SmpSlot[]?> TryListAsync(CancellationToken cancellation) =>
        await _channel.TryOnceAsync(SmpCommand.ListImages, cancellation) is { } reply && SmpRefusal.In(reply) is null
            ? SmpSlot.ListIn(reply)
            : null;

    /// <summary>Has the bootloader start that image once. It goes back unless the image is then confirmed.</summary>
    public async Task<SmpSlot[]> MarkForTestAsync(ReadOnlyMemory<byte> hash, CancellationToken cancellation) =>
        SmpSlot.ListIn(
            await RequestAsync(
                SmpCommand.MarkImage,
                () => new() { ["hash"] = hash.ToArray(), ["confirm"] = false },
                cancellation
            )
        );

    /// <summary>
    /// Whether this is an application and not MCUboot's recovery, which lacks the command to erase a slot.
    /// </summary>
    public async Task<bool> IsApplicationAsync(CancellationToken cancellation)
    {
        // A slot that is no number is refused as invalid by a server that has the command, so nothing is erased.
        var reply = await ExchangeAsync(SmpCommand.Erase, () => new() { ["slot"] = false }, cancellation);
        return SmpRefusal.In(reply) != SmpRefusal.NotSupported;
    }

    /// <summary>Keeps the running application for good.</summary>
    public async Task<SmpSlot[]> ConfirmAsync(CancellationToken cancellation) =>
        SmpSlot.ListIn(await RequestAsync(SmpCommand.ConfirmImage, () => new() { ["confirm"] = true }, cancellation));

    /// <summary>Empties the update slot of one image.</summary>
    public Task EraseAsync(long image, CancellationToken cancellation) =>
        // Without a number the server picks the slot that it does not run from, which under direct-XIP is either.
        RequestAsync(SmpCommand.Erase, () => image == 0 ? new() : new() { ["slot"] = (2 * image) + 1 }, cancellation);

    /// <summary>Asks only once, because a second reset would undo an image that is on test.</summary>
    /// <returns>Whether the device acknowledged it. It may have reset either way.</returns>
    public async Task<bool> ResetAsync(CancellationToken cancellation)
    {
        try
        {
            var reply = await _channel.TryOnceAsync(SmpCommand.Reset, cancellation);
            ThrowIfRefused(SmpCommand.Reset, reply);
            return reply is not null;
        }
        catch (SerialPortException)
        {
            // A port on the chip's own USB goes away with the reset.
            return false;
        }
    }

    /// <summary>Sends an image, going on from wherever the device says that it is.</summary>
    /// <param name="onOffset">Gets the number of bytes that the device has.</param>
    public async Task UploadAsync(
        int index,
        ReadOnlyMemory<byte> image,
        Action<int> onOffset,
        CancellationToken cancellation
    )
    {
        var hash = SHA256.HashData(image.Span);
        var (offset, furthest, setbacks) = (0, 0, 0);
        while (offset < image.Length)
        {
            var reply = await RequestAsync(SmpCommand.Upload, () => Chunk(index, image, offset, hash), cancellation);
            if (reply.Number("off") is not { } next || next < 0 || next > image.Length)
            {
                throw new SmpException(
                    $"The device on {Name} answered the upload of {image.Length:N0} bytes with "
                        + $"{(reply.Number("off") is { } wrong ? $"the offset {wrong:N0}" : "no offset")}. Reset it, "
                        + "then flash again."
                );
            }

            if (reply["match"] is false)
            {
                throw new SmpException(
                    $"The device on {Name} read the upload back and found another hash, so its flash may be worn. "
                        + "It keeps running its old image. Flash again."
                );
            }

            setbacks =
                next > furthest ? 0
                : next <= offset ? setbacks + 1
                : setbacks;
            if (setbacks > MaxSetbacks)
            {
                throw new SmpException(
                    $"The device on {Name} does not get past byte {furthest:N0} of {image.Length:N0}: it keeps asking for "
                        + $"byte {next:N0}. Check whether it restarts, and whether another client is uploading."
                );
            }

            (offset, furthest) = ((int)next, Math.Max(furthest, (int)next));
            onOffset(offset);
        }
    }

    private SmpMap Chunk(int index, ReadOnlyMemory<byte> image, int offset, byte[] hash)
    {
        var body = new SmpMap { ["off"] = (long)offset, ["data"] = Array.Empty<byte>() };
        if (offset == 0)
        {
            // By the hash an application knows an interrupted upload again, and checks a finished one.
            (body["len"], body["sha"]) = ((long)image.Length, hash);
            if (index != 0)
            {
                body["image"] = (long)index;
            }
        }

        // The data's length takes up to two more bytes, and MCUboot drops what is left over after whole flash words.
        var room = (_pace.MessageSize - SmpCommand.HeaderSize - body.Encode().Length - 2) & ~3;
        body["data"] = image.Slice(offset, Math.Min(room, image.Length - offset)).ToArray();
        return body;
    }

    private async Task<SmpMap> RequestAsync(SmpCommand command, Func<SmpMap> body, CancellationToken cancellation)
    {
        var reply = await ExchangeAsync(command, body, cancellation);
        ThrowIfRefused(command, reply);
        return reply;
    }

    // The body is made anew for each attempt, since it has to fit the pace.
    private async Task<SmpMap> ExchangeAsync(SmpCommand command, Func<SmpMap> body, CancellationToken cancellation)
    {
        for (var losses = 0; losses < MaxLossesInARow; losses++)
        {
            if (await _channel.ExchangeAsync(command, body(), _pace.Gap, cancellation) is { } reply)
            {
                _pace.Answered();
                return reply;
            }

            _pace.Lost();
            _logger.LogDebug(
                "A message was lost. Now up to {Size} bytes, with {Gap} ms between lines.",
                _pace.MessageSize,
                _pace.Gap.TotalMilliseconds
            );
        }

        throw new SmpException(
            $"The device on {Name} is there, but {MaxLossesInARow} requests in a row to {command.Purpose} were lost, "
                + "even at the slowest pace. Check the cable, and that no other program reads the port."
        );
    }

    private void ThrowIfRefused(SmpCommand command, SmpMap? reply)
    {
        if (reply is not null && SmpRefusal.In(reply) is { } refusal)
        {
            throw refusal.ToException(Name, command);
        }
    }
}
