using Kiln.Core;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Messages;

/// <summary>Takes each datagram to its session and exchange, or to the listener for the conversation that it opens.</summary>
internal sealed class Messenger(EventLoop loop, IDatagramTransport transport) : IDisposable
{
    private readonly Dictionary<(MessageType, bool Secure), Func<Exchange, Message, Task>> _listeners = [];
    private bool _disposed;

    public EventLoop Loop => loop;

    public IDatagramTransport Transport => transport;

    public SessionTable Sessions { get; } = new(loop);

    public void Start() =>
        transport.Start((datagram, source) => loop.PostUnlessBehind(() => Receive(datagram, new(transport, source))));

    /// <summary>Serves a connection beside the datagrams. Its sessions end with it.</summary>
    public PeerAddress Attach(IMessageConnection connection)
    {
        connection.Received += message => Receive(message, new(connection));
        // Posted, so that whoever waits for the peer's last message still gets it.
        connection.Closed += reason => loop.Post(() => Sessions.AbortAllOn(connection, reason));
        return new(connection);
    }

    /// <summary>Serves each exchange that a peer opens with this message. The exchange ends when the task does.</summary>
    public void Listen(MessageType opening, Func<Exchange, Message, Task> serve) =>
        _listeners.Add((opening, true), serve);

    public void ListenUnsecured(MessageType opening, Func<Exchange, Message, Task> serve) =>
        _listeners.Add((opening, false), serve);

    public void Dispose()
    {
        _disposed = true;
        transport.Dispose();
        Sessions.CloseAll();
    }

    private static Message? Decode(MessageHeader header, ReadOnlyMemory<byte> plaintext)
    {
        var reader = new BufferReader(plaintext.Span);
        var payloadHeader = PayloadHeader.Read(ref reader);
        return reader.Failed ? null : new Message(header.Counter, payloadHeader, plaintext[reader.Position..]);
    }

    private void Receive(byte[] datagram, PeerAddress source)
    {
        var reader = new BufferReader(datagram);
        var header = MessageHeader.Read(ref reader);
        if (reader.Failed || _disposed)
        {
            return;
        }

        if (header.SessionId == 0)
        {
            if (
                Decode(header, datagram.AsMemory(reader.Position)) is { } message
                && UnsecuredSessionOf(header, message, source) is { } session
            )
            {
                Route(session, message, source);
            }
        }
        else if (
            Sessions.FindSecure(header.SessionId) is { } session
            && session.Decrypt(header, datagram, reader.Position) is { } plaintext
            && Decode(header, plaintext) is { } message
        )
        {
            Route(session, message, source);
        }
    }

    // Only the first message of a handshake gets a new session, so other junk costs no memory.
    private UnsecuredSession? UnsecuredSessionOf(MessageHeader header, Message message, PeerAddress source) =>
        header switch
        {
            { Source: { } id, Destination: null } => Sessions.FindUnsecured(id, isInitiator: false)
                ?? (
                    ListenerFor(message, secure: false) is null
                        ? null
                        : Sessions.AddUnsecured(source, id, isInitiator: false)
                ),
            { Destination: { } id } => Sessions.FindUnsecured(id, isInitiator: true),
            _ => null,
        };

    private Func<Exchange, Message, Task>? ListenerFor(Message message, bool secure) =>
        message.Header.FromInitiator ? _listeners.GetValueOrDefault((message.Type, secure)) : null;

    private void Route(Session session, Message message, PeerAddress source)
    {
        // A session stays on the transport that it was made on.
        if (source.Transport != session.Address.Transport)
        {
            return;
        }

        if (session.Received.Accept(message.Counter))
        {
            session.NoteHeardFrom(source);
            if (Deliver(session, message))
            {
                return;
            }
        }
        else if (session.FindExchange(message.Header)?.AcceptRepeat(message) == true)
        {
            return;
        }

        if (message.Header.NeedsAck)
        {
            session.Acknowledge(message);
        }
    }

    private bool Deliver(Session session, Message message)
    {
        if (
            session is SecureSession
            && message.Type == MessageType.StatusReport
            && message.Payload.Span.StartsWith(StatusReport.CloseSession.Encode())
        )
        {
            session.Abort();
            return false;
        }

        if (session.FindExchange(message.Header) is { } exchange)
        {
            exchange.Accept(message);
            return true;
        }

        if (
            session.IsRetired
            || session.ExchangeCount >= Session.MaxExchanges
            || ListenerFor(message, session is SecureSession) is not { } listener
        )
        {
            return false;
        }

        exchange = session.AcceptExchange(message.Header.ExchangeId);
        exchange.Accept(message);
        _ = ServeAsync(exchange, listener);
        return true;
    }

    private async Task ServeAsync(Exchange exchange, Func<Exchange, Message, Task> listener)
    {
        using (exchange)
        {
            try
            {
                await listener(exchange, await exchange.ReceiveAsync(TimeSpan.Zero));
            }
            catch (KilnException error)
            {
                loop.Logger.LogDebug(
                    "An exchange with {Peer} failed: {Reason}",
                    exchange.Session.Address,
                    error.Message
                );
            }
            catch (Exception error)
            {
                loop.ReportBug(error);
            }
        }
    }
}
