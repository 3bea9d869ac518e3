using Kiln.Matter.Clusters;

namespace Kiln.Ota;

/// <summary>The provider's limits, and the replies that it is forced to give.</summary>
public sealed record ProviderOptions
{
    /// <summary>What fits one datagram.</summary>
    public const ushort LargestBlock = 1176;

    /// <summary>For all devices together. Without it, a few for each Thread network and no limit otherwise.</summary>
    public int? MaxTransfers { get; init; }

    /// <summary>The least time between two blocks, for every device. Without it, only those on Thread are paced.</summary>
    public TimeSpan? Pace { get; init; }

    /// <summary>A device that asks for smaller blocks gets them.</summary>
    public ushort MaxBlockSize { get; init; } = 1024;

    public ForcedReplies Forced { get; init; } = new();
}

/// <summary>A reply to a query that the provider gives whatever it has, for testing a requestor.</summary>
public enum ForcedStatus
{
    UpdateAvailable,
    Busy,
    UpdateNotAvailable,
}

/// <summary>The user's answer that the provider plays, as the reference provider's flag does.</summary>
public enum Consent
{
    Granted,
    Denied,
    Deferred,
}

/// <summary>Replies for testing a requestor, as chip-ota-provider-app can give them.</summary>
public sealed record ForcedReplies
{
    /// <summary>For the first query that is answered.</summary>
    public ForcedStatus FirstQuery { get; init; }

    /// <summary>The delay that goes with a forced Busy.</summary>
    public TimeSpan QueryDelay { get; init; }

    /// <summary>For the first request to apply that is answered.</summary>
    public ApplyAnswer FirstApply { get; init; } = new(ApplyAction.Proceed);

    /// <summary>Denied makes every offer a "no update", and deferred a Busy.</summary>
    public Consent Consent { get; init; }

    /// <summary>Tells a device that can ask its user to do so.</summary>
    public bool NeedsConsent { get; init; }

    public int IgnoredQueries { get; init; }

    public int IgnoredApplies { get; init; }

    /// <summary>An address to put in every offer.</summary>
    public string? ImageUri { get; init; }
}
