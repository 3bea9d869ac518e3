namespace Kiln.Matter.Transport;

/// <summary>Something that carries Matter messages.</summary>
internal interface IMessageTransport
{
    /// <summary>It delivers each message once and in order, or fails as a whole. Nothing is then sent twice.</summary>
    bool IsReliable { get; }

    void Send(ReadOnlySpan<byte> message, PeerAddress destination);
}

/// <summary>A connection to one peer. Its events are raised on the loop.</summary>
internal interface IMessageConnection : IMessageTransport
{
    event Action<byte[]>? Received;

    /// <summary>Raised once, with a clause that says why.</summary>
    event Action<string>? Closed;
}
