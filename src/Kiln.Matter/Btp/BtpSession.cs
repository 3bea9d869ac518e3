using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Btp;

/// <summary>
/// One end of Matter's Bluetooth transport protocol, after the handshake. It knows only segments and the loop's clock:
/// its owner joins it to a link.
/// </summary>
internal sealed class BtpSession : IMessageConnection, IDisposable
{
    public const string LinkLost = "the Bluetooth link was lost";

    public static readonly TimeSpan AckTimeout = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan IdleAckDelay = TimeSpan.FromSeconds(2.5);

    // With a window of one or two, every bare acknowledgement calls for the next at once. This slows that circle.
    private static readonly TimeSpan UrgentAckDelay = TimeSpan.FromMilliseconds(50);

    private readonly BtpTerms _terms;
    private readonly Action<byte[]> _transmit;
    private readonly BtpAssembler _assembler = new();
    private readonly Queue<byte[]> _unsent = new();
    private readonly LoopTimer _ackWait;
    private readonly LoopTimer _ackDelay;
    private int _sentOfFirst;
    private byte _nextOut;
    private byte _nextIn;

    // Our segments that the peer has not acknowledged, and the peer's that we have not.
    private int _inFlight;
    private int _owed;
    private bool _ackIsDue;
    private bool _isTransmitting;

    /// <param name="transmit">Puts a segment on the link. <see cref="Transmitted"/> must follow before the next.</param>
    public BtpSession(EventLoop loop, BtpTerms terms, bool isDevice, Action<byte[]> transmit)
    {
        (_terms, _transmit) = (terms, transmit);
        _ackWait = new(loop, () => Close("the peer fell silent over Bluetooth"));
        _ackDelay = new(loop, () =>
        {
            _ackIsDue = true;
            TransmitNext();
        });
        // The response to the handshake counts as the device's segment 0.
        if (isDevice)
        {
            (_nextOut, _inFlight) = (1, 1);
            _ackWait.Start(AckTimeout);
        }
        else
        {
            NoteArrival(hasData: false);
        }
    }

    public event Action<byte[]>? Received;

    public event Action<string>? Closed;

    /// <summary>Every message is on the link.</summary>
    public event Action? Drained;

    public bool IsReliable => true;

    public bool IsClosed { get; private set; }

    public bool HasUnsent => !IsClosed && (_unsent.Count > 0 || _isTransmitting);

    public void Send(ReadOnlySpan<byte> message, PeerAddress destination)
    {
        if (!IsClosed)
        {
            _unsent.Enqueue(message.ToArray());
            TransmitNext();
        }
    }

    /// <summary>The link has taken the last segment.</summary>
    public void Transmitted()
    {
        _isTransmitting = false;
        TransmitNext();
        if (!HasUnsent)
        {
            Drained?.Invoke();
        }
    }

    public void Receive(byte[] bytes)
    {
        if (IsClosed)
        {
            return;
        }

        try
        {
            if (Accept(BtpSegment.Parse(bytes)) is { } message)
            {
                Received?.Invoke(message);
            }
        }
        catch (BtpException error)
        {
            Close(error.Message);
        }

        TransmitNext();
    }

    public void Close(string reason)
    {
        if (IsClosed)
        {
            return;
        }

        IsClosed = true;
        _ackWait.Dispose();
        _ackDelay.Dispose();
        Closed?.Invoke(reason);
    }

    public void Dispose() => Close("the Bluetooth link was closed");

    public override string ToString() => "Bluetooth";

    private byte[]? Accept(BtpSegment segment)
    {
        if (segment.Sequence != _nextIn)
        {
            throw new BtpException($"the peer sent Bluetooth segment {segment.Sequence} in place of {_nextIn}");
        }

        if (segment.Acknowledged is { } acknowledged)
        {
            AcceptAck(acknowledged);
        }

        NoteArrival(segment.HasData);
        return segment.HasData ? _assembler.Add(segment) : null;
    }

    private void AcceptAck(byte acknowledged)
    {
        var later = (byte)(_nextOut - 1 - acknowledged);
        if (later > _inFlight)
        {
            throw new BtpException($"the peer acknowledged Bluetooth segment {acknowledged}, which was not sent");
        }

        // One that is repeated does no harm, but must not keep a stuck link alive.
        if (later == 0)
        {
            _ackWait.Stop();
        }
        else if (later < _inFlight)
        {
            _ackWait.Start(AckTimeout);
        }

        _inFlight = later;
    }

    private void NoteArrival(bool hasData)
    {
        _nextIn++;
        // With one slot left, the peer can send nothing more until it hears from us.
        var peerIsBlocked = _terms.Window - ++_owed <= 1;
        if (peerIsBlocked && hasData)
        {
            _ackIsDue = true;
        }
        else if (peerIsBlocked || !_ackDelay.IsRunning)
        {
            _ackDelay.Start(peerIsBlocked ? UrgentAckDelay : IdleAckDelay);
        }
    }

    private void TransmitNext()
    {
        // Only an acknowledgement may take the last slot. Else both windows could fill, and neither end could speak.
        var slots = _terms.Window - _inFlight - (_owed > 0 ? 0 : 1);
        if (IsClosed || _isTransmitting || slots <= 0 || (_unsent.Count == 0 && !_ackIsDue))
        {
            return;
        }

        var segment = new BtpSegment(_nextOut++, _owed > 0 ? (byte)(_nextIn - 1) : null);
        (_owed, _ackIsDue, _isTransmitting) = (0, false, true);
        _ackDelay.Stop();
        if (_inFlight++ == 0)
        {
            _ackWait.Start(AckTimeout);
        }

        _transmit((_unsent.Count == 0 ? segment : WithNextPiece(segment)).Encode());
    }

    private BtpSegment WithNextPiece(BtpSegment segment)
    {
        var message = _unsent.Peek();
        var rest = message.AsMemory(_sentOfFirst);
        segment =
            _sentOfFirst == 0
                ? segment with
                {
                    MessageLength = (ushort)message.Length,
                }
                : segment with
                {
                    Continues = true,
                };
        var length = Math.Min(rest.Length, _terms.SegmentSize - segment.HeaderLength);
        _sentOfFirst += length;
        if (length == rest.Length)
        {
            _unsent.Dequeue();
            _sentOfFirst = 0;
        }

        return segment with
        {
            Payload = rest[..length],
            IsLast = length == rest.Length,
        };
    }
}
