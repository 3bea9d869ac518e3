using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Matter;
using Microsoft.Extensions.Logging;

namespace Kiln.Simulator;

/// <summary>Any number of virtual boards in one process.</summary>
public sealed class Simulation : IAsyncDisposable
{
    public const string Notice = "Virtual boards store, check and swap real images, but do not execute them.";

    private readonly MatterHost _host;
    private readonly IProgress<NodeEvent> _events;
    private readonly List<VirtualBoard> _boards = [];
    private AirServer? _airServer;

    internal Simulation(MatterHost host, IProgress<NodeEvent> events) => (_host, _events) = (host, events);

    internal MemoryAir Air { get; } = new();

    /// <param name="interfaceName">The one network interface to use. Without it, all.</param>
    /// <param name="events">Gets each <see cref="BoardEvent"/> on the boards' thread of work, so it must not block.</param>
    public static async Task<Simulation> StartAsync(
        string? interfaceName,
        IProgress<NodeEvent> events,
        ILogger logger
    ) => new(await MatterHost.StartAsync(interfaceName, TimeProvider.System, logger), events);

    /// <summary>Switches a board on, and returns when it has booted.</summary>
    public Task<VirtualBoard> AddAsync(VirtualBoardOptions options) =>
        _host.Loop.RunAsync(() =>
        {
            _boards.Add(new VirtualBoard(_host, Air, options, _events));
            return Task.FromResult(_boards[^1]);
        });

    /// <summary>Lets every controller with this state folder hear the boards, on the adapter named <c>virtual</c>.</summary>
    public void ShareBluetooth(StateFolder state) => _airServer ??= new(Air, state);

    public async ValueTask DisposeAsync()
    {
        _airServer?.Dispose();
        await _host.Loop.RunAsync(() => _boards.ForEach(board => board.Remove()));
        await _host.DisposeAsync();
    }
}
