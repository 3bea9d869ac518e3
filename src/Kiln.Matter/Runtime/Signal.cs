namespace Kiln.Matter.Runtime;

/// <summary>Lets one task on the loop wait until something happens or time runs out.</summary>
internal sealed class Signal : IDisposable
{
    private readonly EventLoop _loop;
    private readonly LoopTimer _timer;
    private TaskCompletionSource? _wait;

    public Signal(EventLoop loop) => (_loop, _timer) = (loop, new LoopTimer(loop, Set));

    public void Set() => _wait?.TrySetResult();

    /// <summary>The caller looks for itself at which of the two it was.</summary>
    public async Task WaitAsync(TimeSpan limit, CancellationToken cancellation = default)
    {
        _wait = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _timer.Start(limit);
        // Not Task.WaitAsync, which would take a detour through the thread pool.
        using var registration = cancellation.Register(() => _loop.Post(Set));
        await _wait.Task;
        cancellation.ThrowIfCancellationRequested();
    }

    public void Dispose() => _timer.Dispose();
}
