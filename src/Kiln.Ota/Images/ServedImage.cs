using System.Security.Cryptography;
using Kiln.Images;

namespace Kiln.Ota;

/// <summary>A verified OTA file. It is held in memory, so that replacing the file cannot change a running transfer.</summary>
/// <param name="Board">Known only for an image that came with its release.</param>
public sealed record ServedImage(string Path, OtaImage File, string? Board = null)
{
    public OtaHeader Header => File.Header;

    /// <summary>Of the whole file, in lower-case hexadecimal.</summary>
    public string Sha256 { get; } = Convert.ToHexStringLower(SHA256.HashData(File.Bytes.Span));

    /// <summary>The oldest version that may take it: the header's, unless an image list says otherwise.</summary>
    public uint? MinVersion { get; init; } = File.Header.MinApplicableVersion;

    public uint? MaxVersion { get; init; } = File.Header.MaxApplicableVersion;

    /// <summary>Why it is no longer offered; null if it is.</summary>
    public string? Withdrawal { get; init; }

    public bool IsFor(ushort vendorId, ushort productId) =>
        (vendorId, productId) == (Header.VendorId, Header.ProductId);

    /// <summary>Why a device may not have this image, or null if it may.</summary>
    public string? WhyNotFor(ushort vendorId, ushort productId, uint version) =>
        !IsFor(vendorId, productId) ? $"it is for vendor 0x{Header.VendorId:X4}, product 0x{Header.ProductId:X4}"
        : version >= Header.SoftwareVersion ? "it is not newer"
        : Withdrawal is not null ? $"it is withdrawn ({Withdrawal})"
        : version < MinVersion ? $"it needs at least version {MinVersion}"
        : version > MaxVersion ? $"it is for versions up to {MaxVersion}"
        : null;
}
