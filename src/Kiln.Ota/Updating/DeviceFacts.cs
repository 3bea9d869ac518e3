using Kiln.Core;
using Kiln.Matter.Controller;
using Kiln.Matter.Interaction;
using Kiln.Matter.Requests;
using Kiln.Matter.Tlv;
using Kiln.Matter.Updates;

namespace Kiln.Ota;

/// <summary>What an update needs to know of a device, as the device itself says it.</summary>
/// <param name="Endpoint">Of its OTA requestor; null if it has none.</param>
internal sealed record DeviceFacts(
    string Name,
    ushort VendorId,
    ushort ProductId,
    uint Version,
    ushort? Endpoint,
    UpdateState State,
    uint? Reboots,
    bool IsOnThread
)
{
    private const uint ThreadFeature = 2;

    private static readonly AttributePath[] Paths =
    [
        BasicInformation.VendorId,
        BasicInformation.ProductName,
        BasicInformation.ProductId,
        BasicInformation.NodeLabel,
        BasicInformation.SoftwareVersion,
        GeneralDiagnostics.RebootCount,
        NetworkCommissioning.FeatureMap,
        OtaSoftwareUpdateRequestor.UpdateState,
    ];

    /// <summary>Through the cache, so that asking again carries only what has changed.</summary>
    public static async Task<DeviceFacts> ReadAsync(RemoteDevice device, CancellationToken cancellation)
    {
        var found = await device.ReadAsync(Paths, cancellation);
        CachedAttribute? Find(AttributePath path) => found.FirstOrDefault(cached => path.Covers(cached.Path));
        TlvElement Need(AttributePath path) =>
            Find(path)?.Value
            ?? throw new KilnException(
                $"Node {device.NodeId} does not let Kiln read its ids and version: {Find(path)?.Status}."
            );
        return new(
            Find(BasicInformation.NodeLabel)?.Value?.AsString() is { Length: > 0 } label
                ? label
                : Need(BasicInformation.ProductName).AsString(),
            Need(BasicInformation.VendorId).AsUInt16(),
            Need(BasicInformation.ProductId).AsUInt16(),
            Need(BasicInformation.SoftwareVersion).AsUInt32(),
            Find(OtaSoftwareUpdateRequestor.UpdateState)?.Endpoint,
            (UpdateState)(Find(OtaSoftwareUpdateRequestor.UpdateState)?.Value?.AsByte() ?? 0),
            Find(GeneralDiagnostics.RebootCount)?.Value?.AsUInt32(),
            (Find(NetworkCommissioning.FeatureMap)?.Value?.AsUInt32() & ThreadFeature) > 0
        );
    }
}
