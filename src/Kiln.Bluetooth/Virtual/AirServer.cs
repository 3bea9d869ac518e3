using System.Net.Sockets;
using Kiln.Core;

namespace Kiln.Bluetooth;

/// <summary>Lets other processes with the same state folder reach the devices in a <see cref="MemoryAir"/>.</summary>
internal sealed class AirServer : IDisposable
{
    private readonly MemoryAir _air;
    private readonly Socket _listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private readonly CancellationTokenSource _stop = new();

    // A socket's path must be short, and a state folder's need not be. So that holds only a pointer.
    private readonly DirectoryInfo _home = Directory.CreateTempSubdirectory("kiln-air-");
    private readonly string _pointer;

    public AirServer(MemoryAir air, StateFolder state)
    {
        var path = Path.Join(_home.FullName, "socket");
        (_air, _pointer) = (air, Path.Join(state.Subfolder(VirtualAir.Folder), _home.Name));
        _listener.Bind(new UnixDomainSocketEndPoint(path));
        _listener.Listen();
        File.WriteAllText(_pointer, path);
        var stop = _stop.Token;
        _ = Task.Run(() => AcceptAllAsync(stop));
    }

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
        _stop.Dispose();
        if (File.Exists(_pointer))
        {
            File.Delete(_pointer);
        }

        if (_home.Exists)
        {
            _home.Delete(recursive: true);
        }
    }

    private static async Task ObeyAsync(
        AirFrame frame,
        AirWire wire,
        IBluetoothAdapter adapter,
        Dictionary<string, IBluetoothLink> links
    )
    {
        switch (frame.News, links.GetValueOrDefault(frame.Address))
        {
            case (AirNews.Connect, _):
                var connected = links[frame.Address] = await adapter.ConnectAsync(frame.Address, default);
                _ = ReportEndAsync(connected);
                break;
            case (AirNews.Write, { } link):
                await link.WriteAsync(frame.Characteristic, frame.Value, withResponse: true, default);
                break;
            case (AirNews.Subscribe, { } link):
                await link.SubscribeAsync(
                    frame.Characteristic,
                    value => wire.Send(frame with { News = AirNews.Notify, Value = value }),
                    default
                );
                break;
            case (AirNews.Disconnect, { } link):
                await link.DisposeAsync();
                break;
        }

        async Task ReportEndAsync(IBluetoothLink link)
        {
            await link.Disconnected;
            wire.Send(new(AirNews.Disconnect, link.Address));
        }
    }

    private async Task AcceptAllAsync(CancellationToken stop)
    {
        try
        {
            while (true)
            {
                _ = ServeAsync(await _listener.AcceptAsync(stop), stop);
            }
        }
        catch (Exception) when (stop.IsCancellationRequested)
        {
            // It was disposed.
        }
    }

    private async Task ServeAsync(Socket socket, CancellationToken stop)
    {
        using var wire = new AirWire(socket);
        using var hangUp = stop.Register(wire.Dispose);
        using var gone = new CancellationTokenSource();
        await using var adapter = _air.Adapter();
        Dictionary<string, IBluetoothLink> links = [];
        void Pass(Advertisement heard) =>
            heard
                .ServiceData.ToList()
                .ForEach(data => wire.Send(new(AirNews.Advertises, heard.Address, new(data.Key, default), data.Value)));

        var scan = adapter.ScanAsync(Pass, gone.Token);
        while (await wire.ReceiveAsync() is { } frame)
        {
            try
            {
                await ObeyAsync(frame, wire, adapter, links);
            }
            catch (BluetoothException) when (frame.News == AirNews.Connect)
            {
                wire.Send(new(AirNews.Disconnect, frame.Address));
            }
            catch (BluetoothException)
            {
                // The link has ended, and its end is reported.
            }
        }

        await gone.CancelAsync();
        await scan;
    }
}
