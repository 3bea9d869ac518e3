namespace Kiln.Matter.Runtime;

/// <summary>
/// A one-shot timer that fires on its loop. Stopping or postponing it only changes a field, which matters because a
/// transfer does both for every block.
/// </summary>
internal sealed class LoopTimer(EventLoop loop, Action elapsed) : IDisposable
{
    private ITimer? _timer;
    private TimeSpan? _due;
    private TimeSpan? _wakeUp;

    public bool IsRunning => _due is not null;

    public void Start(TimeSpan delay)
    {
        _due = loop.Now + delay;
        if (_wakeUp is null || _wakeUp > _due)
        {
            WakeAfter(delay);
        }
    }

    public void Stop() => _due = null;

    public void Dispose()
    {
        _timer?.Dispose();
        (_timer, _due, _wakeUp) = (null, null, null);
    }

    private void WakeAfter(TimeSpan delay)
    {
        _wakeUp = loop.Now + delay;
        _timer ??= loop.Time.CreateTimer(
            _ => loop.Post(Wake),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        // System timers count whole milliseconds; rounding down would wake too early, again and again.
        _timer.Change(
            TimeSpan.FromMilliseconds(Math.Max(0, Math.Ceiling(delay.TotalMilliseconds))),
            Timeout.InfiniteTimeSpan
        );
    }

    private void Wake()
    {
        _wakeUp = null;
        if (_due - loop.Now is not { } left)
        {
            return;
        }

        if (left > TimeSpan.Zero)
        {
            WakeAfter(left);
            return;
        }

        _due = null;
        elapsed();
    }
}
