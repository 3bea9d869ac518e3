namespace Kiln.Bluetooth;

internal sealed class MemoryAdapter(MemoryAir air) : IBluetoothAdapter
{
    private readonly List<MemoryConnection> _connections = [];

    public string Name => "virtual";

    public IReadOnlyList<Advertisement> Connected =>
        [.. Connections().Where(IsUp).Select(connection => connection.Advertisement)];

    public Task ScanAsync(Action<Advertisement> heard, CancellationToken stop)
    {
        var (turns, news, stopped) = (new Turns(), new ScanNews(heard), new TaskCompletionSource());
        void Listen() =>
            turns.Take(() =>
            {
                foreach (var peripheral in air.Peripherals)
                {
                    if (!stop.IsCancellationRequested && peripheral.OnAir is { } advertisement)
                    {
                        news.Hear(advertisement);
                    }
                }
            });

        air.Changed += Listen;
        stop.Register(() =>
        {
            air.Changed -= Listen;
            stopped.SetResult();
        });
        Listen();
        return stopped.Task;
    }

    public Task<IBluetoothLink> ConnectAsync(string address, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
        {
            return Task.FromCanceled<IBluetoothLink>(cancellation);
        }

        foreach (var peripheral in air.Peripherals)
        {
            if (peripheral.Accept(address) is { } connection)
            {
                lock (_connections)
                {
                    _connections.RemoveAll(old => !IsUp(old));
                    _connections.Add(connection);
                }

                return Task.FromResult(connection.Central);
            }
        }

        return Task.FromException<IBluetoothLink>(
            new BluetoothException($"The Bluetooth device {address} does not advertise, so it takes no connection.")
        );
    }

    public ValueTask DisposeAsync()
    {
        foreach (var connection in Connections())
        {
            connection.Disconnect();
        }

        return ValueTask.CompletedTask;
    }

    private static bool IsUp(MemoryConnection connection) => !connection.Central.Disconnected.IsCompleted;

    private MemoryConnection[] Connections()
    {
        lock (_connections)
        {
            return [.. _connections];
        }
    }
}
