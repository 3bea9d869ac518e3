using Kiln.Matter.Bdx;

namespace Kiln.Matter.Clusters;

/// <summary>What a device says about itself when it asks for an update.</summary>
public sealed record ImageQuery(PeerId Requestor, ushort VendorId, ushort ProductId, uint SoftwareVersion)
{
    public bool CanAskForConsent { get; init; }

    /// <summary>Names the slow network that the device seems to share with others; null for one on this machine's LAN.</summary>
    public string? Mesh { get; init; }
}

/// <summary>The reply to QueryImage: one of the nested cases.</summary>
public abstract record QueryAnswer
{
    public sealed record NotAvailable : QueryAnswer;

    public sealed record Busy(TimeSpan Delay) : QueryAnswer;

    /// <param name="Designator">The name under which the requestor will ask for the file: letters and digits only.</param>
    /// <param name="Token">8 to 32 bytes, which the requestor sends back when it is ready to apply.</param>
    public sealed record Offer(
        uint SoftwareVersion,
        string SoftwareVersionText,
        string Designator,
        ReadOnlyMemory<byte> Token
    ) : QueryAnswer
    {
        public bool NeedsConsent { get; init; }

        /// <summary>An address to give in place of the provider's own.</summary>
        public string? Uri { get; init; }
    }
}

/// <summary>A provider's verdict on a downloaded image, with the specification's values.</summary>
public enum ApplyAction
{
    Proceed = 0,
    AwaitNextAction = 1,
    Discontinue = 2,
}

/// <summary>The reply to ApplyUpdateRequest. The device waits for the delay before it acts.</summary>
public sealed record ApplyAnswer(ApplyAction Action, TimeSpan Delay = default);

/// <summary>The policy and the files behind the OTA Software Update Provider cluster. Calls come one at a time.</summary>
public interface IUpdateSource : IBdxFileSource
{
    /// <summary>Null leaves the query unanswered.</summary>
    QueryAnswer? Query(ImageQuery query);

    /// <summary>Decides whether a device may boot the image that it has downloaded. Null leaves it unanswered.</summary>
    ApplyAnswer? MayApply(PeerId requestor, ReadOnlyMemory<byte> token, uint newVersion);

    /// <summary>A device says that it now runs this version.</summary>
    void OnApplied(PeerId requestor, ReadOnlyMemory<byte> token, uint version);
}
