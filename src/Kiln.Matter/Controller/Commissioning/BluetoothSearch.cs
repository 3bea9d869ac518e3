using Kiln.Bluetooth;
using Kiln.Matter.Btp;
using Kiln.Matter.Runtime;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>A device that advertises over Bluetooth that it can be paired.</summary>
internal sealed record BluetoothNode(Advertisement Heard, MatterAdvertisement Says);

/// <summary>Listens for pairable devices, with whatever Bluetooth this computer has. Use it on the loop.</summary>
internal sealed class BluetoothSearch(EventLoop loop, Func<CancellationToken, Task<IBluetoothAdapter>> open)
    : IAsyncDisposable
{
    private const int MaxDevices = 1024;

    private readonly Dictionary<string, BluetoothNode> _found = [];
    private IBluetoothAdapter? _adapter;
    private CancellationTokenSource? _stop;
    private Task _scan = Task.CompletedTask;

    public event Action? Changed;

    /// <summary>The loudest first: of two with one code, that is the one on the desk.</summary>
    public IEnumerable<BluetoothNode> Found => _found.Values.OrderByDescending(node => node.Heard.Rssi);

    /// <summary>Why it hears nothing, if that is this computer's fault.</summary>
    public BluetoothException? Problem { get; private set; }

    public void Listen()
    {
        if (_stop is null && Problem is null)
        {
            _stop = new();
            _scan = ScanAsync(_stop.Token);
        }
    }

    /// <summary>Stops listening first, since many adapters cannot do both.</summary>
    public async Task<IBluetoothLink> ConnectAsync(BluetoothNode node, CancellationToken cancellation)
    {
        await StopAsync();
        return await _adapter!.ConnectAsync(node.Heard.Address, cancellation);
    }

    public async Task StopAsync()
    {
        using var stop = _stop;
        _stop = null;
        stop?.Cancel();
        await _scan;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        if (_adapter is not null)
        {
            await _adapter.DisposeAsync();
        }
    }

    private async Task ScanAsync(CancellationToken stop)
    {
        try
        {
            _adapter ??= await open(stop);
            await _adapter.ScanAsync(heard => loop.Post(() => Hear(heard)), stop);
        }
        catch (BluetoothException error)
        {
            loop.Logger.LogDebug("Bluetooth is not used: {Reason}", error.Message);
            Problem = error;
            Changed?.Invoke();
        }
        catch (OperationCanceledException)
        {
            // The search ended before the adapter was open.
        }
    }

    private void Hear(Advertisement heard)
    {
        if (MatterAdvertisement.Of(heard) is { } says && _found.Count < MaxDevices)
        {
            _found[heard.Address] = new(heard, says);
            Changed?.Invoke();
        }
    }
}
