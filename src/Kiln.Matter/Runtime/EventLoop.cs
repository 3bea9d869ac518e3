using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Runtime;

/// <summary>
/// Runs all of a node's work one piece at a time, so that nothing in the stack needs a lock. It has no thread of its
/// own: whoever posts to an idle loop runs it. A datagram is thus answered on the thread that received it, and a test
/// on a fake clock is deterministic.
/// </summary>
internal sealed class EventLoop(TimeProvider time, ILogger logger) : SynchronizationContext
{
    private const int MaxBacklog = 4096;

    private readonly Queue<(SendOrPostCallback Callback, object? State)> _queue = new();
    private readonly long _started = time.GetTimestamp();
    private bool _running;

    public TimeProvider Time => time;

    public ILogger Logger => logger;

    /// <summary>Spreads retries and replies in time. With a seeded one, a run on a fake clock repeats.</summary>
    public Random Jitter { get; init; } = Random.Shared;

    /// <summary>The time since the loop was made, which no change of the wall clock affects.</summary>
    public TimeSpan Now => time.GetElapsedTime(_started);

    public override SynchronizationContext CreateCopy() => this;

    public void Post(Action work) => Post(static state => ((Action)state!)(), work);

    /// <summary>For work that the network can bring faster than it is done, and that may be lost like a packet.</summary>
    public void PostUnlessBehind(Action work)
    {
        lock (_queue)
        {
            if (_queue.Count >= MaxBacklog)
            {
                return;
            }
        }

        Post(work);
    }

    public override void Post(SendOrPostCallback d, object? state)
    {
        lock (_queue)
        {
            _queue.Enqueue((d, state));
            if (_running)
            {
                return;
            }

            _running = true;
        }

        Drain();
    }

    /// <summary>Runs work on the loop for a caller outside it.</summary>
    public Task<T> RunAsync<T>(Func<Task<T>> work)
    {
        var started = new TaskCompletionSource<Task<T>>();
        async Task<T> Guarded() => await work();
        Post(() => started.SetResult(Guarded()));
        return started.Task.Unwrap();
    }

    public Task RunAsync(Action work) =>
        RunAsync(() =>
        {
            work();
            return Task.FromResult(true);
        });

    public Task DelayAsync(TimeSpan delay, CancellationToken cancellation = default) =>
        Task.Delay(delay, time, cancellation);

    /// <summary>One peer's message must never take the node down for the others.</summary>
    public void ReportBug(Exception error)
    {
        logger.LogError(
            error,
            "Kiln has a bug, and dropped a message: {Type}: {Message}",
            error.GetType().Name,
            error.Message
        );
        logger.LogDebug("{Trace}", error.StackTrace);
    }

    private void Drain()
    {
        var outer = Current;
        SetSynchronizationContext(this);
        while (TakeNext() is (var callback, var state))
        {
            try
            {
                callback(state);
            }
            catch (Exception error)
            {
                ReportBug(error);
            }
        }

        SetSynchronizationContext(outer);
    }

    private (SendOrPostCallback, object?)? TakeNext()
    {
        lock (_queue)
        {
            _running = _queue.TryDequeue(out var next);
            return _running ? next : null;
        }
    }
}
