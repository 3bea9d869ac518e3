using Kiln.Images;

namespace Kiln.Ota;

/// <summary>A verified OTA file. It is held in memory, so that replacing the file cannot change a running transfer.</summary>
/// <param name="Board">Known only for an image that came with its release.</param>
public sealed record ServedImage(string Path, OtaImage File, string? Board = null)
{
    public OtaHeader Header => File.Header;

    /// <summary>Why a device may not have this image, or null if it may.</summary>
    public string? WhyNotFor(ushort vendorId, ushort productId, uint version) =>
        (vendorId, productId) != (Header.VendorId, Header.ProductId)
            ? $"it is for vendor 0x{Header.VendorId:X4}, product 0x{Header.ProductId:X4}"
        : version >= Header.SoftwareVersion ? "it is not newer"
        : version < Header.MinApplicableVersion ? $"it needs at least version {Header.MinApplicableVersion}"
        : version > Header.MaxApplicableVersion ? $"it is for versions up to {Header.MaxApplicableVersion}"
        : null;
}
