using Kiln.Matter.Bdx;

namespace Kiln.Matter.Clusters;

/// <summary>What a device says about itself when it asks for an update.</summary>
public sealed record ImageQuery(PeerId Requestor, ushort VendorId, ushort ProductId, uint SoftwareVersion);

/// <param name="Designator">The name under which the requestor will ask for the file: letters and digits only.</param>
/// <param name="Token">8 to 32 bytes, which the requestor sends back when it is ready to apply.</param>
public sealed record ImageOffer(
    uint SoftwareVersion,
    string SoftwareVersionText,
    string Designator,
    ReadOnlyMemory<byte> Token
);

/// <summary>The policy and the files behind the OTA Software Update Provider cluster. Calls come one at a time.</summary>
public interface IUpdateSource : IBdxFileSource
{
    /// <summary>Returns null if there is no update for this device.</summary>
    ImageOffer? Query(ImageQuery query);

    /// <summary>Decides whether a device may boot the image that it has downloaded.</summary>
    bool MayApply(PeerId requestor, ReadOnlyMemory<byte> token, uint newVersion);

    /// <summary>A device says that it now runs this version.</summary>
    void OnApplied(PeerId requestor, ReadOnlyMemory<byte> token, uint version);
}
