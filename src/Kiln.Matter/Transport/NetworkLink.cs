using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Kiln.Core;

namespace Kiln.Matter.Transport;

/// <summary>A network interface that is up, with its addresses at one moment.</summary>
internal sealed record NetworkLink(
    int Index,
    string Name,
    IReadOnlyList<IPAddress> Addresses,
    byte[] HardwareAddress,
    bool IsWireless = false
)
{
    public const string LoopbackName = "lo";

    public IReadOnlyList<IPNetwork> Subnets { get; init; } = [];

    public static IPNetwork SubnetOf(IPAddress address, int prefixLength) =>
        new(
            new IPAddress([
                .. address
                    .GetAddressBytes()
                    .Select((part, index) => (byte)(part & (0xFF00 >> Math.Clamp(prefixLength - (8 * index), 0, 8)))),
            ]),
            prefixLength
        );

    public bool IsLoopback => Addresses.Any(IPAddress.IsLoopback);

    public IEnumerable<IPAddress> AddressesOf(AddressFamily family) =>
        Addresses.Where(address => address.AddressFamily == family);

    public bool SameAs(NetworkLink other) => Index == other.Index && Addresses.ToHashSet().SetEquals(other.Addresses);

    /// <summary>The named interface, or without a name loopback and each one that can multicast.</summary>
    public static IReadOnlyList<NetworkLink> Current(string? name) =>
        [
            .. NetworkInterface
                .GetAllNetworkInterfaces()
                .Where(found => found.OperationalStatus is OperationalStatus.Up or OperationalStatus.Unknown)
                .Where(found =>
                    name is null
                        ? found.SupportsMulticast || found.NetworkInterfaceType == NetworkInterfaceType.Loopback
                        : HasName(found, name)
                )
                .Select(Describe)
                .OfType<NetworkLink>(),
        ];

    public static void CheckExists(string name)
    {
        var all = NetworkInterface.GetAllNetworkInterfaces();
        if (!all.Any(found => HasName(found, name)))
        {
            throw new InputException(
                $"There is no network interface '{name}'. This machine has {string.Join(", ", all.Select(found => found.Name))}."
            );
        }
    }

    // So that one command line serves every system: loopback is lo0 on macOS, and has a long name on Windows.
    private static bool HasName(NetworkInterface found, string name) =>
        found.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
        || (name == LoopbackName && found.NetworkInterfaceType == NetworkInterfaceType.Loopback);

    private static NetworkLink? Describe(NetworkInterface found)
    {
        var properties = found.GetIPProperties();
        List<IPAddress> addresses = [.. properties.UnicastAddresses.Select(unicast => unicast.Address)];
        return addresses.Count == 0
            ? null
            : new(
                found.Supports(NetworkInterfaceComponent.IPv6)
                    ? properties.GetIPv6Properties().Index
                    : properties.GetIPv4Properties().Index,
                found.Name,
                addresses,
                found.GetPhysicalAddress().GetAddressBytes(),
                found.NetworkInterfaceType == NetworkInterfaceType.Wireless80211
            )
            {
                // An address from DHCPv6 has a prefix of 128 bits, although its link has one of 64.
                Subnets =
                [
                    .. properties.UnicastAddresses.Select(unicast =>
                        SubnetOf(unicast.Address, unicast.PrefixLength == 128 ? 64 : unicast.PrefixLength)
                    ),
                ],
            };
    }
}
