using Kiln.Matter.Runtime;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

internal enum EventPriority : byte
{
    Info = 1,
    Critical = 2,
}

internal sealed record LoggedEvent(
    EventPath Path,
    ulong Number,
    EventPriority Priority,
    DateTimeOffset Time,
    byte? OnlyForFabric,
    TlvElement Data
);

/// <summary>The latest events of each priority, so that routine ones do not push out critical ones.</summary>
/// <param name="bootCount">Makes the numbers rise across restarts without a write for each event.</param>
internal sealed class EventLog(EventLoop loop, uint bootCount)
{
    public const int MaxPerPriority = 128;

    private readonly List<LoggedEvent> _events = [];

    public event Action<LoggedEvent>? Added;

    public IReadOnlyList<LoggedEvent> Events => _events;

    public ulong NextNumber { get; private set; } = (ulong)bootCount << 32;

    public void Add(EventPath path, EventPriority priority, byte? onlyForFabric, Action<TlvWriter> fields)
    {
        if (_events.Count(logged => logged.Priority == priority) == MaxPerPriority)
        {
            _events.RemoveAt(_events.FindIndex(logged => logged.Priority == priority));
        }

        _events.Add(
            new(
                path,
                NextNumber++,
                priority,
                loop.Time.GetUtcNow(),
                onlyForFabric,
                TlvElement.Parse(TlvWriter.Encode(fields))
            )
        );
        Added?.Invoke(_events[^1]);
    }

    /// <summary>The next fabric with this index must not read them.</summary>
    public void ForgetFabric(byte index) => _events.RemoveAll(logged => logged.OnlyForFabric == index);
}
