using Kiln.Matter.Interaction;
using Kiln.Matter.Networks;
using Kiln.Matter.Requests;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Controller;

/// <summary>One way for a device onto a network.</summary>
/// <param name="Kind">Null for a cable.</param>
/// <param name="Known">The ids of the networks that it has credentials for.</param>
internal sealed record DeviceInterface(
    ushort Endpoint,
    NetworkKind? Kind,
    TimeSpan ConnectTime,
    IReadOnlyList<byte[]> Known,
    bool IsConnected
);

/// <summary>What a device says of itself before it is paired, with the Matter SDK's defaults for what it leaves out.</summary>
internal sealed class DeviceProfile(AttributeCache facts)
{
    private const byte IndoorOutdoor = 2;
    private const byte Outdoor = 1;

    /// <summary>Nine paths, which is as many as every device must take in one read.</summary>
    public static readonly ReportQuery Query = ReportQuery.For([
        BasicInformation.VendorName,
        BasicInformation.VendorId,
        BasicInformation.ProductName,
        BasicInformation.ProductId,
        BasicInformation.Location,
        OperationalCredentials.Fabrics,
        TimeSynchronization.FeatureMap,
        new(0, ClusterIds.GeneralCommissioning, null),
        new(null, ClusterIds.NetworkCommissioning, null),
    ]) with
    {
        FabricFiltered = false,
    };

    public TimeSpan FailSafeLength =>
        TimeSpan.FromSeconds(At(GeneralCommissioning.BasicCommissioningInfo)?.Find(0)?.AsUInt16() ?? 60);

    /// <summary>False for a device that gives up Bluetooth in order to join a network.</summary>
    public bool KeepsBluetooth => At(GeneralCommissioning.SupportsConcurrentConnection)?.AsBoolean() ?? true;

    public bool HasClock => At(TimeSynchronization.FeatureMap) is not null;

    public string Country => At(BasicInformation.Location)?.AsString() is { Length: 2 } country ? country : "XX";

    /// <summary>Indoors or outdoors: what the device is made for, and if that is both, what it is set to.</summary>
    public byte RegulatoryLocation =>
        (At(GeneralCommissioning.LocationCapability)?.AsByte() ?? Outdoor) is var capability and not IndoorOutdoor
            ? capability
            : At(GeneralCommissioning.RegulatoryConfig)?.AsByte() ?? Outdoor;

    /// <summary>The version of the terms that must be accepted; null if there are none.</summary>
    public ushort? DemandedTerms =>
        At(GeneralCommissioning.TcAcknowledgementsRequired)?.AsBoolean() == true
            ? Math.Max((ushort)1, At(GeneralCommissioning.TcMinRequiredVersion)?.AsUInt16() ?? 1)
            : null;

    public bool HasAdministrator => Fabrics.Any();

    public IReadOnlyList<DeviceInterface> Interfaces =>
        [
            .. facts
                .Matching(NetworkCommissioning.FeatureMap with { Endpoint = null })
                .Select(map => map.Endpoint)
                .Order()
                .Select(InterfaceAt),
        ];

    private IEnumerable<TlvElement> Fabrics => At(OperationalCredentials.Fabrics)?.AsArray() ?? [];

    public ulong? NodeIdUnder(byte[] rootPublicKey) =>
        Fabrics
            .Where(fabric => fabric[1].AsBytes().SequenceEqual(rootPublicKey))
            .Select(fabric => (ulong?)fabric[4].AsUInt64())
            .FirstOrDefault();

    public PairedDevice Describe(ulong nodeId, DateTimeOffset now) =>
        new(
            nodeId,
            At(BasicInformation.VendorId)?.AsUInt16() ?? 0,
            At(BasicInformation.ProductId)?.AsUInt16() ?? 0,
            At(BasicInformation.VendorName)?.AsString() ?? "",
            At(BasicInformation.ProductName)?.AsString() ?? "",
            now
        );

    private TlvElement? At(AttributePath path) => facts.ValueAt(path)?.OrNull();

    private DeviceInterface InterfaceAt(ushort endpoint)
    {
        TlvElement? Value(AttributePath path) => At(path with { Endpoint = endpoint });
        var features = (NetworkFeatures)(Value(NetworkCommissioning.FeatureMap)?.AsUInt32() ?? 0);
        var networks = Value(NetworkCommissioning.Networks)?.AsArray().ToList() ?? [];
        return new(
            endpoint,
            features.HasFlag(NetworkFeatures.WiFi) ? NetworkKind.WiFi
                : features.HasFlag(NetworkFeatures.Thread) ? NetworkKind.Thread
                : null,
            TimeSpan.FromSeconds(Value(NetworkCommissioning.ConnectMaxTimeSeconds)?.AsByte() ?? 0),
            networks.ConvertAll(network => network[0].AsBytes()),
            networks.Exists(network => network[1].AsBoolean())
        );
    }
}
