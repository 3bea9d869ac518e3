namespace Kiln.Bluetooth;

/// <summary>Follows BlueZ's signals until a listener has seen enough, the adapter fails, or this is disposed.</summary>
internal sealed class BlueZWatch : IDisposable
{
    private readonly BlueZAdapter _adapter;
    private readonly Func<BlueZChange, bool> _isLast;
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public BlueZWatch(BlueZAdapter adapter, Func<BlueZChange, bool> isLast)
    {
        (_adapter, _isLast) = (adapter, isLast);
        adapter.Bus.Changed += OnChange;
        adapter.Bus.Gone += Dispose;
        if (adapter.Problem is not null)
        {
            Dispose();
        }
    }

    public Task Ended => _ended.Task;

    public void Dispose()
    {
        _adapter.Bus.Changed -= OnChange;
        _adapter.Bus.Gone -= Dispose;
        _ended.TrySetResult();
    }

    private void OnChange(BlueZChange change)
    {
        if (_adapter.Problem is not null || _isLast(change))
        {
            Dispose();
        }
    }
}
