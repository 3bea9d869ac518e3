using System.Collections.ObjectModel;

namespace Kiln.Bluetooth;

/// <summary>What a device says about itself before anyone connects.</summary>
/// <param name="Address">Six bytes in upper case, with colons. It may change when the device restarts.</param>
internal sealed record Advertisement(string Address)
{
    /// <summary>As the device sent it: escape it before it is shown.</summary>
    public string? Name { get; init; }

    /// <summary>The signal's strength in dBm, if the adapter measures it.</summary>
    public int? Rssi { get; init; }

    public IReadOnlyList<Guid> Services { get; init; } = [];

    public IReadOnlyDictionary<Guid, byte[]> ServiceData { get; init; } = ReadOnlyDictionary<Guid, byte[]>.Empty;

    /// <summary>Whether both say the same, however loudly.</summary>
    public bool SaysTheSameAs(Advertisement? other) =>
        other is not null
        && (Address, Name, ServiceData.Count) == (other.Address, other.Name, other.ServiceData.Count)
        && Services.SequenceEqual(other.Services)
        && ServiceData.All(pair =>
            other.ServiceData.TryGetValue(pair.Key, out var data) && data.AsSpan().SequenceEqual(pair.Value)
        );
}
