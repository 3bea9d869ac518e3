using System.Net;

namespace Kiln.Matter.Transport;

/// <summary>The way to a peer.</summary>
/// <param name="EndPoint">Null on a connection, which has only one peer.</param>
internal readonly record struct PeerAddress(IMessageTransport Transport, IPEndPoint? EndPoint = null)
{
    public void Send(ReadOnlySpan<byte> message) => Transport.Send(message, this);

    public override string ToString() => $"{EndPoint ?? (object)Transport}";
}
