using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Messages;

/// <summary>The counters, timing and open exchanges that two nodes share.</summary>
internal abstract class Session(EventLoop loop, PeerAddress address, bool encrypted)
{
    public const int MaxExchanges = 32;

    private const string Closed = "the session was closed";

    // What the Matter SDK allows a message over Bluetooth.
    private static readonly TimeSpan ConnectionDeliveryLimit = TimeSpan.FromSeconds(15);

    private readonly Dictionary<(ushort Id, bool IsInitiator), Exchange> _exchanges = [];
    private uint _counter = (uint)RandomNumberGenerator.GetInt32(1, 1 << 28);
    private string _endReason = Closed;
    private ushort _exchangeId = (ushort)RandomNumberGenerator.GetInt32(1 << 16);

    /// <summary>The session takes no new work.</summary>
    public event Action? Retired;

    /// <summary>The session is retired, and its last exchange has ended.</summary>
    public event Action? Ended;

    public EventLoop Loop => loop;

    public PeerAddress Address { get; private set; } = address;

    public SessionParameters Peer { get; set; } = SessionParameters.Default;

    public ReplayWindow Received { get; } = new(encrypted);

    public TimeSpan LastHeard { get; private set; } = loop.Now;

    public bool IsRetired { get; private set; }

    public int ExchangeCount => _exchanges.Count;

    /// <summary>A sleepy peer stays awake for a while after it has spoken.</summary>
    public TimeSpan RetryInterval =>
        loop.Now - LastHeard < Peer.ActiveThreshold ? Peer.ActiveInterval : Peer.IdleInterval;

    /// <summary>How long to wait for a reply: delivery each way, and time for the peer to think.</summary>
    public TimeSpan ReplyTimeout =>
        Address.Transport.IsReliable
            ? 2 * ConnectionDeliveryLimit
            : Peer.DeliveryLimit + SessionParameters.Default.DeliveryLimit + TimeSpan.FromSeconds(10);

    /// <summary>Only for a new message: a replayed one must not redirect the session.</summary>
    public void NoteHeardFrom(PeerAddress source) => (Address, LastHeard) = (source, loop.Now);

    public Exchange? FindExchange(PayloadHeader header) =>
        _exchanges.GetValueOrDefault((header.ExchangeId, !header.FromInitiator));

    public Exchange AcceptExchange(ushort id) => _exchanges[(id, false)] = new Exchange(this, id, isInitiator: false);

    public Exchange OpenExchange()
    {
        if (IsRetired)
        {
            throw new ExchangeException(_endReason);
        }

        while (_exchanges.ContainsKey((++_exchangeId, true))) { }

        return _exchanges[(_exchangeId, true)] = new Exchange(this, _exchangeId, isInitiator: true);
    }

    public void Forget(Exchange exchange)
    {
        if (_exchanges.Remove((exchange.Id, exchange.IsInitiator)) && IsRetired && _exchanges.Count == 0)
        {
            Ended?.Invoke();
        }
    }

    /// <summary>Ends every wait on the session. A command that retires its own session still gets its reply out.</summary>
    public void Retire()
    {
        if (IsRetired)
        {
            return;
        }

        IsRetired = true;
        Retired?.Invoke();
        if (_exchanges.Count == 0)
        {
            Ended?.Invoke();
        }

        foreach (var exchange in _exchanges.Values.ToList())
        {
            exchange.Interrupt(_endReason);
        }
    }

    /// <summary>Retires the session and gives up what it has not delivered.</summary>
    public void Abort() => Abort(Closed);

    public void Abort(string reason)
    {
        _endReason = reason;
        Retire();
        foreach (var exchange in _exchanges.Values.ToList())
        {
            exchange.Abort(reason);
        }
    }

    /// <summary>An empty buffer that takes a datagram with this much payload without growing.</summary>
    public static BufferWriter BufferFor(int payloadLength) =>
        new(payloadLength + Message.MaxDatagram - Message.MaxPayload, Message.MaxDatagram);

    /// <summary>Replaces what the writer holds with a datagram, and returns its counter.</summary>
    public uint Frame(PayloadHeader header, ReadOnlySpan<byte> payload, BufferWriter writer)
    {
        // A counter that wrapped would use a nonce twice.
        if (_counter == uint.MaxValue)
        {
            loop.Post(Abort);
            throw new ExchangeException("the session has run out of message counters");
        }

        writer.Truncate(0);
        var messageHeader = HeaderFor(++_counter);
        messageHeader.Write(writer);
        var headerLength = writer.Length;
        header.Write(writer);
        writer.WriteBytes(payload);
        Protect(messageHeader, writer, headerLength);
        return _counter;
    }

    public void Transmit(ReadOnlySpan<byte> datagram) => Address.Send(datagram);

    public void SendOnce(PayloadHeader header, ReadOnlySpan<byte> payload)
    {
        var datagram = BufferFor(payload.Length);
        Frame(header, payload, datagram);
        Transmit(datagram.Written);
    }

    /// <summary>Acknowledges a message without a reply.</summary>
    public void Acknowledge(Message message) =>
        SendOnce(
            new PayloadHeader(
                MessageType.Ack,
                message.Header.ExchangeId,
                !message.Header.FromInitiator,
                false,
                message.Counter
            ),
            []
        );

    protected abstract MessageHeader HeaderFor(uint counter);

    protected virtual void Protect(MessageHeader header, BufferWriter message, int headerLength) { }
}
