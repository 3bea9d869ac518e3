using System.Net;
using System.Net.Sockets;

namespace Kiln.StandIns;

/// <summary>Puts an <see cref="SmpServer"/> on a UDP port of the loopback interface.</summary>
public sealed class UdpDevice : IDisposable
{
    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _loop;

    /// <param name="faults">
    /// Here <see cref="LinkFaults.BadLines"/> is the share of datagrams lost, and of replies doubled.
    /// </param>
    public UdpDevice(SmpServer server, LinkFaults faults = null) =>
        _loop = Task.Run(() => ServeAsync(server, faults ?? new()));

    public string Address => $"udp://{_socket.Client.LocalEndPoint}";

    public void Dispose()
    {
        _stop.Cancel();
        _loop.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _socket.Dispose();
    }

    private async Task ServeAsync(SmpServer server, LinkFaults faults)
    {
        var random = new Random(faults.Seed);
        bool Unlucky() => random.NextDouble() < faults.BadLines;
        while (true)
        {
            var datagram = await _socket.ReceiveAsync(_stop.Token);
            var request = SmpRequest.Parse(datagram.Buffer);
            if (
                request.Size > server.BufferSize
                || Unlucky()
                || faults.LoseRequest(request)
                || server.Answer(request) is not { } reply
            )
            {
                continue;
            }

            for (
                var copies =
                    Unlucky() ? 0
                    : Unlucky() ? 2
                    : 1;
                copies > 0;
                copies--
            )
            {
                await _socket.SendAsync(reply, datagram.RemoteEndPoint);
            }
        }
    }
}
