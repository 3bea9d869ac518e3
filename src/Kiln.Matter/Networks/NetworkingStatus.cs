namespace Kiln.Matter.Networks;

/// <summary>The answers of the Network Commissioning cluster.</summary>
internal enum NetworkingStatus : byte
{
    Success,
    OutOfRange,
    BoundsExceeded,
    NetworkIdNotFound,
    DuplicateNetworkId,
    NetworkNotFound,
    RegulatoryError,
    AuthFailure,
    UnsupportedSecurity,
    OtherConnectionFailure,
    IPv6Failed,
    IPBindFailed,
    UnknownError,
}

/// <summary>The feature map of the Network Commissioning cluster.</summary>
[Flags]
internal enum NetworkFeatures : uint
{
    None = 0,
    WiFi = 1,
    Thread = 2,
    Ethernet = 4,
}
