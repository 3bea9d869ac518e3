using System.Net.Sockets;
using Kiln.Core;

namespace Kiln.Bluetooth;

/// <summary>The adapter that hears the virtual boards of other processes, through their <see cref="AirServer"/>.</summary>
internal sealed class VirtualAir : IBluetoothAdapter
{
    public const string AdapterName = "virtual";

    /// <summary>In the state folder, with a file for each server that names its socket.</summary>
    public const string Folder = "air";

    private readonly MemoryAir _mirror = new();
    private readonly List<AirWire> _wires = [];
    private readonly IBluetoothAdapter _adapter;

    private VirtualAir() => _adapter = _mirror.Adapter();

    public string Name => AdapterName;

    public IReadOnlyList<Advertisement> Connected => _adapter.Connected;

    /// <exception cref="BluetoothUnavailableException">No virtual board with Bluetooth runs.</exception>
    public static async Task<IBluetoothAdapter> OpenAsync(StateFolder state, CancellationToken cancellation)
    {
        var (air, folder) = (new VirtualAir(), Path.Join(state.Path, Folder));
        foreach (var pointer in Directory.Exists(folder) ? Directory.GetFiles(folder) : [])
        {
            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            try
            {
                await socket.ConnectAsync(new UnixDomainSocketEndPoint(File.ReadAllText(pointer)), cancellation);
                var wire = new AirWire(socket);
                air._wires.Add(wire);
                _ = Task.Run(() => air.MirrorAsync(wire), CancellationToken.None);
            }
            catch (Exception error) when (error is SocketException or IOException or ArgumentException)
            {
                // Its process was killed, or is just starting or ending.
                socket.Dispose();
            }
        }

        return air._wires is []
            ? throw new BluetoothUnavailableException(
                BluetoothProblem.NoAdapter,
                "The virtual adapter hears only 'kiln sim --network' with the same state folder, and none runs. Name a real one with --adapter."
            )
            : air;
    }

    public Task ScanAsync(Action<Advertisement> heard, CancellationToken stop) => _adapter.ScanAsync(heard, stop);

    public Task<IBluetoothLink> ConnectAsync(string address, CancellationToken cancellation) =>
        _adapter.ConnectAsync(address, cancellation);

    public async ValueTask DisposeAsync()
    {
        await _adapter.DisposeAsync();
        _wires.ForEach(wire => wire.Dispose());
    }

    private async Task MirrorAsync(AirWire wire)
    {
        Dictionary<string, MemoryPeripheral> devices = [];
        while (await wire.ReceiveAsync() is { } frame)
        {
            var device = devices.GetValueOrDefault(frame.Address)
                ?? (devices[frame.Address] = StandIn(wire, frame.Address));
            switch (frame.News)
            {
                case AirNews.Advertises:
                    device.Advertisement = new(frame.Address)
                    {
                        ServiceData = new Dictionary<Guid, byte[]> { [frame.Characteristic.Service] = frame.Value! },
                    };
                    break;
                case AirNews.Notify:
                    device.Connection?.Notify(frame.Characteristic, frame.Value);
                    break;
                case AirNews.Disconnect:
                    device.Connection?.Disconnect();
                    break;
            }
        }

        foreach (var device in devices.Values)
        {
            device.Advertisement = null;
            device.Connection?.Disconnect();
        }
    }

    private MemoryPeripheral StandIn(AirWire wire, string address)
    {
        var device = new MemoryPeripheral();
        device.Connected += connection =>
        {
            wire.Send(new(AirNews.Connect, address));
            connection.Written += (characteristic, value) =>
                wire.Send(new(AirNews.Write, address, characteristic, value));
            connection.Subscribed += characteristic => wire.Send(new(AirNews.Subscribe, address, characteristic));
            connection.Disconnected += () => wire.Send(new(AirNews.Disconnect, address));
        };
        _mirror.Add(device);
        return device;
    }
}
