using System.Threading.Tasks.Sources;

namespace Kiln.Matter.Runtime;

/// <summary>One wait after another on the loop, without a task for each. A transfer waits once for every block.</summary>
/// <param name="take">Gives the result, or throws, at the moment that the waiting code goes on.</param>
internal sealed class Waiter<T>(Func<T> take) : IValueTaskSource<T>
{
    private ManualResetValueTaskSourceCore<bool> _core = new() { RunContinuationsAsynchronously = true };
    private bool _isWaiting;

    public ValueTask<T> WaitAsync()
    {
        _core.Reset();
        _isWaiting = true;
        return new(this, _core.Version);
    }

    public void Release()
    {
        if (_isWaiting)
        {
            _isWaiting = false;
            _core.SetResult(true);
        }
    }

    public T GetResult(short token)
    {
        _core.GetResult(token);
        return take();
    }

    public ValueTaskSourceStatus GetStatus(short token) => _core.GetStatus(token);

    public void OnCompleted(
        Action<object?> continuation,
        object? state,
        short token,
        ValueTaskSourceOnCompletedFlags flags
    ) => _core.OnCompleted(continuation, state, token, flags);
}
