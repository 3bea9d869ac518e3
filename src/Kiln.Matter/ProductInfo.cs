namespace Kiln.Matter;

/// <summary>What a node says that it is.</summary>
/// <param name="VendorId">The attestation that Kiln mints is valid for the test vendor 0xFFF1 only.</param>
internal sealed record ProductInfo(
    ushort VendorId,
    ushort ProductId,
    uint DeviceType,
    string VendorName,
    string ProductName,
    uint SoftwareVersion,
    string SoftwareVersionText
);
