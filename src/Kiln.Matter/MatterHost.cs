using Kiln.Matter.Discovery;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter;

/// <summary>What the nodes of one process share: the loop that they run on, and the way to the network.</summary>
/// <param name="listen">Opens a port, with threads of its own or without.</param>
internal sealed class MatterHost(MdnsPort mdns, Func<int, bool, IDatagramTransport> listen) : IAsyncDisposable
{
    public EventLoop Loop => mdns.Loop;

    public MdnsPort Mdns => mdns;

    /// <param name="interfaceName">The one interface to use. Without it, all.</param>
    public static async Task<MatterHost> StartAsync(string? interfaceName, TimeProvider time, ILogger logger)
    {
        if (interfaceName is not null)
        {
            NetworkLink.CheckExists(interfaceName);
        }

        var filter = new InterfaceFilter(interfaceName, time);
        var port = new MdnsPort(new EventLoop(time, logger), new MulticastSockets(interfaceName, logger));
        await port.Loop.RunAsync(port.Start);
        return new(port, (number, ownThreads) => new UdpTransport(number, filter, ownThreads, logger));
    }

    /// <param name="port">0 takes any free one.</param>
    /// <param name="oneOfMany">Saves memory at the cost of CPU.</param>
    public IDatagramTransport Listen(int port, bool oneOfMany = false) => listen(port, !oneOfMany);

    public async ValueTask DisposeAsync() => await Loop.RunAsync(mdns.Dispose);
}
