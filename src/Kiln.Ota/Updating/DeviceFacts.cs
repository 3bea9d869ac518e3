using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Controller;
using Kiln.Matter.Interaction;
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

    private static readonly AttributePath Vendor = new(0, ClusterIds.BasicInformation, 2),
        ProductName = new(0, ClusterIds.BasicInformation, 3),
        Product = new(0, ClusterIds.BasicInformation, 4),
        Label = new(0, ClusterIds.BasicInformation, 5),
        Software = new(0, ClusterIds.BasicInformation, 9),
        RebootCount = new(0, ClusterIds.GeneralDiagnostics, 1),
        NetworkFeatures = new(0, ClusterIds.NetworkCommissioning, 0xFFFC),
        Requestor = new(null, ClusterIds.OtaRequestor, OtaRequestorCluster.UpdateStateId);

    /// <summary>Through the cache, so that asking again carries only what has changed.</summary>
    public static async Task<DeviceFacts> ReadAsync(RemoteDevice device, CancellationToken cancellation)
    {
        var found = await device.ReadAsync(
            [Vendor, ProductName, Product, Label, Software, RebootCount, NetworkFeatures, Requestor],
            cancellation
        );
        CachedAttribute? Find(AttributePath path) => found.FirstOrDefault(cached => path.Covers(cached.Path));
        TlvElement Need(AttributePath path) =>
            Find(path)?.Value
            ?? throw new KilnException(
                $"Node {device.NodeId} does not let Kiln read its ids and version: {Find(path)?.Status}."
            );
        return new(
            Find(Label)?.Value?.AsString() is { Length: > 0 } label ? label : Need(ProductName).AsString(),
            Need(Vendor).AsUInt16(),
            Need(Product).AsUInt16(),
            Need(Software).AsUInt32(),
            Find(Requestor)?.Endpoint,
            (UpdateState)(Find(Requestor)?.Value?.AsByte() ?? 0),
            Find(RebootCount)?.Value?.AsUInt32(),
            (Find(NetworkFeatures)?.Value?.AsUInt32() & ThreadFeature) > 0
        );
    }
}
