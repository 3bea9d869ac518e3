using Kiln.Core;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Messages;

/// <summary>
/// One conversation on a session, with Matter's reliable messaging under it where the transport needs that. Disposing
/// it ends the conversation; its last message is still sent again until the peer acknowledges it.
/// </summary>
internal sealed class Exchange : IDisposable
{
    private const int MaxUnread = 8;
    private static readonly TimeSpan AckDelay = TimeSpan.FromMilliseconds(200);

    private readonly Queue<Message> _unread = new();
    private readonly LoopTimer _ackTimer;
    private readonly LoopTimer _retryTimer;
    private readonly LoopTimer _replyTimer;
    private readonly Waiter<Message> _receiver;
    private Message? _lastReliable;
    private (BufferWriter Datagram, uint Counter)? _unacknowledged;

    // The buffer of the last acknowledged message, so that a transfer's blocks leave no garbage.
    private BufferWriter? _spare;
    private int _transmissions;
    private int _repeats;
    private TaskCompletionSource? _wait;
    private string? _failure;
    private bool _disposed;

    public Exchange(Session session, ushort id, bool isInitiator)
    {
        (Session, Id, IsInitiator) = (session, id, isInitiator);
        _receiver = new(TakeUnread);
        _ackTimer = new LoopTimer(session.Loop, () => session.Acknowledge(_lastReliable!));
        _retryTimer = new LoopTimer(session.Loop, TransmitOrGiveUp);
        _replyTimer = new LoopTimer(session.Loop, () => Interrupt("the peer stopped answering"));
    }

    public Session Session { get; }

    public ushort Id { get; }

    public bool IsInitiator { get; }

    /// <summary>
    /// Answers a repeated request with its reply again. A bare acknowledgement would stop the peer's retries while the
    /// reply may yet be lost for good. Only one side may do this, or the two would keep each other repeating.
    /// </summary>
    public bool RepeatsReplies { get; set; }

    private bool HasNews => _unread.Count > 0 || _failure is not null;

    public void Send(MessageType type, ReadOnlySpan<byte> payload, bool reliable = true)
    {
        reliable &= !Session.Address.Transport.IsReliable;
        // The acknowledgement rides along even if it went alone before: that one may have been lost, and the Matter
        // SDK drops a reply that does not acknowledge its request.
        var header = new PayloadHeader(type, Id, IsInitiator, reliable, _lastReliable?.Counter);
        if (reliable)
        {
            var datagram = _spare ?? Session.BufferFor(payload.Length);
            _unacknowledged = (datagram, Session.Frame(header, payload, datagram));
            (_spare, _transmissions, _repeats) = (null, 0, 0);
            TransmitOrGiveUp();
        }
        else
        {
            Session.SendOnce(header, payload);
        }

        _ackTimer.Stop();
    }

    /// <summary>
    /// Turns a stranger away and forgets it, so that a flood of strangers costs nothing. If the answer is lost, the peer
    /// asks again and is heard as new.
    /// </summary>
    public void TurnAway(StatusReport report)
    {
        Send(MessageType.StatusReport, report.Encode(), reliable: false);
        Session.Retire();
    }

    public void Send(StatusReport report) => Send(MessageType.StatusReport, report.Encode());

    public ValueTask<Message> ReceiveAsync(TimeSpan timeout)
    {
        if (HasNews)
        {
            return _failure is null
                ? new(TakeUnread())
                : ValueTask.FromException<Message>(new ExchangeException(_failure));
        }

        _replyTimer.Start(timeout);
        return _receiver.WaitAsync();
    }

    public ValueTask<Message> ReceiveAsync() => ReceiveAsync(Session.ReplyTimeout);

    /// <summary>Waits until the peer has acknowledged the last message.</summary>
    public async Task DeliveredAsync()
    {
        while (_unacknowledged is not null || _failure is not null)
        {
            await WaitAsync();
        }
    }

    /// <summary>Takes a message that is not a duplicate.</summary>
    public void Accept(Message message)
    {
        if (_unread.Count >= MaxUnread)
        {
            Interrupt("the peer sent messages out of turn");
        }

        if (message.Header.NeedsAck)
        {
            FlushAck();
            _lastReliable = message;
            _ackTimer.Start(AckDelay);
        }

        if (_unacknowledged is { } sent && message.Header.Acknowledged == sent.Counter)
        {
            (_unacknowledged, _spare) = (null, sent.Datagram);
            _retryTimer.Stop();
        }

        if (message.Type != MessageType.Ack && !_disposed && _failure is null)
        {
            _unread.Enqueue(message);
        }

        Settle();
    }

    /// <summary>Takes a duplicate, and returns false if that still needs an acknowledgement.</summary>
    public bool AcceptRepeat(Message message)
    {
        if (
            !RepeatsReplies
            || message.Counter != _lastReliable?.Counter
            || _unacknowledged is null
            || _repeats++ >= SessionParameters.MaxTransmissions
        )
        {
            return false;
        }

        _transmissions = 0;
        TransmitOrGiveUp();
        return true;
    }

    /// <summary>Makes the current and every later wait throw.</summary>
    public void Interrupt(string reason)
    {
        _failure ??= reason;
        Settle();
    }

    /// <summary>Interrupts, and stops sending the last message again.</summary>
    public void Abort(string reason)
    {
        _unacknowledged = null;
        _retryTimer.Stop();
        Interrupt(reason);
    }

    public void Dispose()
    {
        _disposed = true;
        Settle();
    }

    private Message TakeUnread()
    {
        _replyTimer.Stop();
        return _failure is null ? _unread.Dequeue() : throw new ExchangeException(_failure);
    }

    private Task WaitAsync() =>
        _failure is not null
            ? throw new ExchangeException(_failure)
            : (_wait = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    private void Settle()
    {
        _wait?.TrySetResult();
        if (HasNews)
        {
            _receiver.Release();
        }

        if (!_disposed)
        {
            return;
        }

        FlushAck();
        if (_unacknowledged is null)
        {
            _ackTimer.Dispose();
            _retryTimer.Dispose();
            _replyTimer.Dispose();
            Session.Forget(this);
        }
    }

    private void FlushAck()
    {
        if (_ackTimer.IsRunning)
        {
            _ackTimer.Stop();
            Session.Acknowledge(_lastReliable!);
        }
    }

    private void TransmitOrGiveUp()
    {
        if (_transmissions++ == SessionParameters.MaxTransmissions)
        {
            Abort($"the peer acknowledged none of {SessionParameters.MaxTransmissions} tries");
            return;
        }

        _retryTimer.Start(
            SessionParameters.BackOff(Session.RetryInterval, _transmissions, Session.Loop.Jitter.NextDouble())
        );
        Session.Transmit(_unacknowledged!.Value.Datagram.Written);
    }
}
