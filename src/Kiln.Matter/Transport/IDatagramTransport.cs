using System.Net;

namespace Kiln.Matter.Transport;

/// <summary>Where a node's packets come from and go to.</summary>
internal interface IDatagramTransport : IMessageTransport, IDisposable
{
    bool IMessageTransport.IsReliable => false;

    int Port { get; }

    /// <param name="received">Is called on any thread, and keeps the array.</param>
    void Start(Action<byte[], IPEndPoint> received);

    /// <summary>Whether this machine knows a way to an address.</summary>
    bool HasRoute(IPEndPoint destination);

    /// <summary>A packet that cannot be sent is lost without a word, as it might be further on.</summary>
    void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination);

    void IMessageTransport.Send(ReadOnlySpan<byte> message, PeerAddress destination) =>
        Send(message, destination.EndPoint!);
}
