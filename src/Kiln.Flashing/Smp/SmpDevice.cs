using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing;

/// <summary>The single steps of an update over SMP. <see cref="Flasher"/> uploads, and can take all the others.</summary>
public sealed class SmpDevice : IAsyncDisposable
{
    private readonly SmpConnection _connection;
    private readonly SmpClient _client;

    private SmpDevice(SmpConnection connection, SmpClient client) => (_connection, _client) = (connection, client);

    /// <summary>The port or the address.</summary>
    public string Name => _client.Name;

    /// <summary>Finds and opens the port, and waits for the server to answer.</summary>
    public static Task<SmpDevice> ConnectAsync(
        PortRequest port,
        ILogger? logger = null,
        CancellationToken cancellation = default
    ) => ConnectAsync(port, new SmpTiming(), logger ?? NullLogger.Instance, cancellation);

    /// <summary>The slots that hold an image.</summary>
    public async Task<IReadOnlyList<SmpSlot>> ListAsync(CancellationToken cancellation = default) =>
        await _client.ListAsync(cancellation);

    /// <summary>Marks every image in an update slot, so that the next reset starts it once.</summary>
    public async Task<IReadOnlyList<SmpSlot>> TestAsync(CancellationToken cancellation = default)
    {
        var slots = await _client.ListAsync(cancellation);
        var waiting = Spare(slots).Where(slot => slot.Hash is not null).ToList();
        if (waiting.Count == 0)
        {
            throw new SmpException($"The device on {Name} has no image in an update slot. Upload one first.");
        }

        foreach (var slot in waiting)
        {
            slots = await _client.MarkForTestAsync(Convert.FromHexString(slot.Hash!), cancellation);
        }

        return slots;
    }

    /// <summary>Keeps the running application, so that MCUboot does not go back to the one before it.</summary>
    public async Task<IReadOnlyList<SmpSlot>> ConfirmAsync(CancellationToken cancellation = default) =>
        await ConfirmAsync(_client, cancellation);

    /// <summary>Empties the update slots. A device refuses that for an image that is marked, or is the way back.</summary>
    public async Task<IReadOnlyList<SmpSlot>> EraseAsync(CancellationToken cancellation = default)
    {
        // The application's slot may hold half an upload, which is not listed.
        foreach (
            var image in Spare(await _client.ListAsync(cancellation)).Select(slot => slot.Image).Prepend(0).Distinct()
        )
        {
            await _client.EraseAsync(image, cancellation);
        }

        return await _client.ListAsync(cancellation);
    }

    /// <summary>Asks only once, because a second reset would undo an image that is on test.</summary>
    /// <returns>Whether the device acknowledged it. It may have reset either way.</returns>
    public Task<bool> ResetAsync(CancellationToken cancellation = default) => _client.ResetAsync(cancellation);

    /// <summary>Closes the port.</summary>
    public ValueTask DisposeAsync() => _connection.DisposeAsync();

    internal static async Task<SmpDevice> ConnectAsync(
        PortRequest port,
        SmpTiming timing,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        var address = SmpAddress.Parse(await port.FindAsync(cancellation));
        var connection = new SmpConnection(address, port, timing, logger);
        try
        {
            return new(connection, await connection.ConnectAsync(cancellation));
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }

    internal static async Task<SmpSlot[]> ConfirmAsync(SmpClient client, CancellationToken cancellation)
    {
        static bool IsConfirmed(SmpSlot[] slots) =>
            slots.Any(slot => slot is { Image: 0, Active: true, Confirmed: true });

        var slots = await client.ListAsync(cancellation);
        if (IsConfirmed(slots))
        {
            return slots;
        }

        // To MCUboot's recovery, the same request means: install what is in the update slot, for good.
        if (!await client.IsApplicationAsync(cancellation))
        {
            throw new SmpException(
                $"The device on {client.Name} is in MCUboot's recovery, where no image runs that could be confirmed. "
                    + "Start the application, and confirm it there."
            );
        }

        slots = await client.ConfirmAsync(cancellation);
        return IsConfirmed(slots)
            ? slots
            : throw new SmpException(
                $"The device on {client.Name} took the confirmation, but does not list its image as confirmed. Check "
                    + "its log."
            );
    }

    private static IEnumerable<SmpSlot> Spare(SmpSlot[] slots) =>
        slots.Where(slot =>
            !slot.Active && (slot.Slot != 0 || slots.Any(other => other.Active && other.Image == slot.Image))
        );
}
