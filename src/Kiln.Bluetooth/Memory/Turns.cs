namespace Kiln.Bluetooth;

/// <summary>Runs work in order and never nested, on the thread of whoever finds it idle, and under no lock.</summary>
internal sealed class Turns
{
    private readonly Queue<Action> _queue = new();
    private bool _running;
    private bool _ended;

    /// <param name="last">Whether to refuse all later work.</param>
    /// <returns>False if the work was refused.</returns>
    public bool Take(Action work, bool last = false)
    {
        lock (_queue)
        {
            if (_ended)
            {
                return false;
            }

            _ended = last;
            _queue.Enqueue(work);
            if (_running)
            {
                return true;
            }

            _running = true;
        }

        Drain();
        return true;
    }

    private void Drain()
    {
        while (Next() is { } work)
        {
            try
            {
                work();
            }
            catch
            {
                // Others wait for the work that is queued behind the failed one.
                Drain();
                throw;
            }
        }
    }

    private Action? Next()
    {
        lock (_queue)
        {
            _running = _queue.TryDequeue(out var next);
            return next;
        }
    }
}
