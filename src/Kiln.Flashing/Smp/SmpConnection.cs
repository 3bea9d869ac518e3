using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>A client together with its transport, which can be opened again after the device has restarted.</summary>
internal sealed class SmpConnection(SmpAddress address, PortRequest link, SmpTiming timing, ILogger logger)
    : IAsyncDisposable
{
    private ISmpTransport? _transport;
    private SmpClient? _client;

    public async Task<SmpClient> ConnectAsync(CancellationToken cancellation) =>
        await TryConnectAsync(timing, cancellation)
        ?? throw new SmpException(
            $"Nothing on {_transport!.Name} answered SMP within {timing.Connect.TotalSeconds:0.#} s. Put the board into "
                + "MCUboot's serial recovery, or run an application with an SMP server on this port. A development "
                + "kit can have several ports: try the others."
        );

    /// <summary>The client and the device's list, or null while the device or its port is away.</summary>
    public async Task<(SmpClient Client, SmpSlot[] Slots)?> PollAsync(CancellationToken cancellation)
    {
        try
        {
            return
                await TryConnectAsync(timing with { Connect = TimeSpan.Zero }, cancellation) is { } client
                && await client.TryListAsync(cancellation) is { } slots
                ? (client, slots)
                : null;
        }
        catch (SerialPortException)
        {
            await DisposeAsync();
            return null;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_transport is { } transport)
        {
            (_transport, _client) = (null, null);
            await transport.DisposeAsync();
        }
    }

    private async Task<SmpClient?> TryConnectAsync(SmpTiming limits, CancellationToken cancellation)
    {
        _transport ??= await address.OpenAsync(link, timing, logger, cancellation);
        return _client ??= await SmpClient.TryConnectAsync(_transport, limits, logger, cancellation);
    }
}
