using System.Net;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Where an SMP server is: on a serial port, or at <c>udp://HOST[:PORT]</c>.</summary>
/// <param name="Host">Null for a serial port.</param>
internal sealed record SmpAddress(string Name, string? Host, int Port)
{
    private const string Scheme = "udp://";
    private const int DefaultPort = 1337;

    public static bool IsNetwork(string? text) => text?.Contains("://", StringComparison.Ordinal) == true;

    public static SmpAddress Parse(string text)
    {
        if (!IsNetwork(text))
        {
            return new(text, null, 0);
        }

        var rest = text.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? text[Scheme.Length..].TrimEnd('/')
            : "";
        var colon = rest.LastIndexOf(':');
        var (host, port) =
            colon > rest.LastIndexOf(']') ? (rest[..colon], rest[(colon + 1)..]) : (rest, $"{DefaultPort}");
        var isHost = host is ['[', .. var inner, ']']
            ? IPAddress.TryParse(inner, out _)
            : Uri.CheckHostName(host) is UriHostNameType.Dns or UriHostNameType.IPv4;
        return isHost && Numbers.TryParse(port, out var number) && number is > 0 and <= ushort.MaxValue
            ? new(text, host.Trim('[', ']'), (int)number)
            : throw new InputException(
                $"'{text}' is no address of an SMP server. Write udp://HOST or udp://HOST:PORT, with an IPv6 address "
                    + "in brackets."
            );
    }

    public ISmpTransport Open(int baudRate, TimeProvider time) =>
        Host is null
            ? new SerialSmpTransport(SerialLine.Open(Name, baudRate), time)
            : UdpSmpTransport.Open(Name, Host, Port);
}
