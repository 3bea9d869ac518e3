namespace Kiln.Matter.Transport;

/// <summary>Admits the packets of one named interface, or of all. An adapter that is plugged in again gets a new index.</summary>
internal sealed class InterfaceFilter(string? name, TimeProvider time)
{
    private readonly Lock _lock = new();
    private int? _index;
    private long? _lastLookUp;

    public bool IsLoopbackOnly { get; } = name is not null && NetworkLink.Current(name) is [{ IsLoopback: true }];

    public bool AdmitsAll => name is null;

    public bool Admits(int index)
    {
        if (AdmitsAll)
        {
            return true;
        }

        lock (_lock)
        {
            // Strangers' packets must not cause a look-up each.
            if (index != _index && (_lastLookUp is not { } last || time.GetElapsedTime(last) > TimeSpan.FromSeconds(1)))
            {
                (_index, _lastLookUp) = (
                    NetworkLink.Current(name) is [var link, ..] ? link.Index : null,
                    time.GetTimestamp()
                );
            }

            return index == _index;
        }
    }
}
