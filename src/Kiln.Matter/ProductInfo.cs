namespace Kiln.Matter;

/// <summary>What a node says that it is.</summary>
internal sealed record ProductInfo(
    ushort VendorId,
    ushort ProductId,
    uint DeviceType,
    string VendorName,
    string ProductName,
    uint SoftwareVersion,
    string SoftwareVersionText
);
