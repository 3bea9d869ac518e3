using Kiln.Matter;

namespace Kiln.Ota;

/// <summary>The stages of an update, each named for what is being waited for.</summary>
public enum UpdateStage
{
    /// <summary>Reaching the device, and telling it of the provider.</summary>
    Announce,

    /// <summary>The device connects to the provider.</summary>
    Session,
    Query,
    Transfer,

    /// <summary>The device asks whether it may boot what it has downloaded.</summary>
    Apply,

    /// <summary>The device restarts, and reports its version.</summary>
    Confirm,
}

/// <summary>How a device's update ended.</summary>
public enum UpdateOutcome
{
    Updated,

    /// <summary>It already runs the newest image for its product, or a later one.</summary>
    UpToDate,

    /// <summary>No image fits it. Nothing was sent.</summary>
    NoImage,
    Failed,

    /// <summary>It restarted to apply the update, and came back on its old version.</summary>
    RolledBack,
}

/// <summary>What one device's update came to, with a sentence for people.</summary>
/// <param name="Stage">The last that was reached.</param>
/// <param name="From">The version that the device had; null if it was never reached.</param>
/// <param name="Version">The last version that it reported.</param>
/// <param name="Message">What happened, and for a failure the likely cause.</param>
public sealed record UpdateResult(
    ulong NodeId,
    UpdateOutcome Outcome,
    UpdateStage Stage,
    uint? From,
    uint? Version,
    string Message
)
{
    public bool IsSuccess => Outcome is UpdateOutcome.Updated or UpdateOutcome.UpToDate;

    public bool IsFailure => Outcome is UpdateOutcome.Failed or UpdateOutcome.RolledBack;
}

/// <summary>An image has been chosen for a device, which runs the given version.</summary>
public sealed record UpdateBegan(PeerId Device, string Name, uint Version, ServedImage Image) : NodeEvent;

/// <summary>An update has moved on to the next thing that it waits for.</summary>
public sealed record StageReached(PeerId Device, UpdateStage Stage) : NodeEvent;

/// <summary>A device's update has its outcome.</summary>
public sealed record UpdateEnded(PeerId Device, UpdateResult Result) : NodeEvent;
