using System.Net;
using System.Net.Sockets;
using System.Text;
using Kiln.Core;

namespace Kiln.Matter.Discovery;

internal enum DnsType : ushort
{
    A = 1,
    Ptr = 12,
    Txt = 16,
    Aaaa = 28,
    Srv = 33,
    Any = 255,
}

internal sealed record DnsQuestion(string Name, DnsType Type, bool WantsUnicast = false)
{
    public bool IsAnsweredBy(DnsRecord record) =>
        (Type == DnsType.Any || Type == record.Type) && DnsName.Same(Name, record.Name);
}

/// <summary>A resource record. Two are equal if they say the same, whatever their time to live.</summary>
/// <param name="Data">The record's data up to any name in it.</param>
/// <param name="Target">The name that ends a PTR or SRV record's data.</param>
internal sealed record DnsRecord(string Name, DnsType Type, uint Ttl, byte[] Data, string? Target = null)
{
    // RFC 6762, section 10: short for whatever holds or names an address.
    private const uint HostTtl = 120;
    private const uint ServiceTtl = 4500;

    /// <summary>Other nodes have PTR records of the same name, so those must not flush a cache.</summary>
    public bool IsShared => Type == DnsType.Ptr;

    public static DnsRecord Pointer(string name, string target) => new(name, DnsType.Ptr, ServiceTtl, [], target);

    public static DnsRecord Service(string instance, string host, int port) =>
        new(instance, DnsType.Srv, HostTtl, [0, 0, 0, 0, (byte)(port >> 8), (byte)port], host);

    public static DnsRecord Address(string host, IPAddress address) =>
        new(
            host,
            address.AddressFamily == AddressFamily.InterNetwork ? DnsType.A : DnsType.Aaaa,
            HostTtl,
            address.GetAddressBytes()
        );

    public static DnsRecord Text(string instance, IEnumerable<string> entries)
    {
        var data = new BufferWriter();
        foreach (var entry in entries.DefaultIfEmpty("").Select(Encoding.UTF8.GetBytes))
        {
            data.WriteBytes([checked((byte)entry.Length), .. entry]);
        }

        return new(instance, DnsType.Txt, ServiceTtl, data.ToArray());
    }

    public bool Equals(DnsRecord? other) =>
        other is not null
        && Type == other.Type
        && DnsName.Same(Name, other.Name)
        && DnsName.Same(Target, other.Target)
        && Data.AsSpan().SequenceEqual(other.Data);

    public override int GetHashCode() => HashCode.Combine(Type, StringComparer.OrdinalIgnoreCase.GetHashCode(Name));
}
