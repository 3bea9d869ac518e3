using System.Net;
using System.Net.Sockets;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Matter.Tests;

public class UdpSocketTests
{
    [Test]
    public async Task Peers_that_take_turns_each_get_their_own_reply(
        [Values] bool tellsInterface,
        [Values] bool ownThread
    )
    {
        using var echo = UdpSocket.Bind(
            AddressFamily.InterNetwork,
            0,
            shared: false,
            NullLogger.Instance,
            loopbackOnly: true,
            tellsInterface
        );
        echo.Start((datagram, source, _) => echo.Send(datagram, source), ownThread);
        using UdpClient first = new(new IPEndPoint(IPAddress.Loopback, 0)),
            second = new(new IPEndPoint(IPAddress.Loopback, 0));
        var address = new IPEndPoint(IPAddress.Loopback, echo.Port);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));

        // An empty one is dropped, and so is one that is too long, which must not be passed on in part.
        first.Send([], address);
        first.Send(new byte[9001], address);
        foreach (var (turn, peer) in new[] { first, first, second, first, second, second }.Index())
        {
            peer.Send([(byte)turn], address);
            Assert.That((await peer.ReceiveAsync(patience.Token)).Buffer, Is.EqualTo(new[] { (byte)turn }));
        }
    }
}
