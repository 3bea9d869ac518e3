using Kiln.Matter.Messages;

namespace Kiln.Matter.Discovery;

/// <summary>One DNS-SD advertisement.</summary>
/// <param name="Subtypes">Narrower names to browse by.</param>
internal sealed record ServiceInstance(
    string Instance,
    string Service,
    IReadOnlyList<string> Subtypes,
    IReadOnlyList<string> Text
)
{
    public const string OperationalService = "_matter._tcp.local";
    public const string CommissionableService = "_matterc._udp.local";

    private static readonly string[] Intervals =
    [
        $"SII={(int)SessionParameters.Default.IdleInterval.TotalMilliseconds}",
        $"SAI={(int)SessionParameters.Default.ActiveInterval.TotalMilliseconds}",
        $"SAT={(int)SessionParameters.Default.ActiveThreshold.TotalMilliseconds}",
    ];

    public static ServiceInstance Operational(PeerId node) =>
        new(node.ToString(), OperationalService, [$"_I{node.Fabric:X16}"], Intervals);

    /// <param name="byAdministrator">The passcode is one that an administrator chose for this window.</param>
    public static ServiceInstance Commissionable(
        string instance,
        ProductInfo product,
        ushort discriminator,
        bool byAdministrator
    ) =>
        new(
            instance,
            CommissionableService,
            [
                $"_L{discriminator}",
                $"_S{discriminator >> 8}",
                $"_V{product.VendorId}",
                $"_T{product.DeviceType}",
                "_CM",
            ],
            [
                $"D={discriminator}",
                $"CM={(byAdministrator ? 2 : 1)}",
                $"VP={product.VendorId}+{product.ProductId}",
                $"DT={product.DeviceType}",
                $"DN={product.ProductName}",
                .. Intervals,
            ]
        );

    public IEnumerable<DnsRecord> Records(string host, int port)
    {
        var name = $"{Instance}.{Service}";
        return
        [
            DnsRecord.Pointer("_services._dns-sd._udp.local", Service),
            DnsRecord.Pointer(Service, name),
            .. Subtypes.Select(subtype => DnsRecord.Pointer($"{subtype}._sub.{Service}", name)),
            DnsRecord.Service(name, host, port),
            DnsRecord.Text(name, Text),
        ];
    }
}
