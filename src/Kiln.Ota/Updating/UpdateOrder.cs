using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;

namespace Kiln.Ota;

/// <summary>Which devices to update, as a user asks for it.</summary>
internal sealed record UpdateOrder
{
    private const int DefaultBatch = 10;

    /// <summary>A device to pair first.</summary>
    public SetupCode? Code { get; init; }

    public CommissioningOptions Commissioning { get; init; } = new();

    public IReadOnlyList<ulong> Nodes { get; init; } = [];

    /// <summary>Every paired device. One for which there is no image is then passed over.</summary>
    public bool IsForAll { get; init; }

    /// <summary>Over the pairing and the update together; in a roll-out, for each device.</summary>
    public TimeSpan? Timeout { get; init; }

    public int? Canary { get; init; }

    public int? Batch { get; init; }

    public int? MaxFailures { get; init; }

    public ProviderOptions Provider { get; init; } = new();

    /// <summary>Null if nothing asks for waves, so that all devices are updated at once.</summary>
    public RolloutPlan? Rollout =>
        (Canary ?? Batch ?? MaxFailures) is null
            ? null
            : new(Canary ?? 0, Batch ?? DefaultBatch, MaxFailures ?? 0, Timeout);
}
