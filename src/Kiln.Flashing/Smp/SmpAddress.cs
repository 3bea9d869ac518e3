using System.Net;
using Kiln.Bluetooth;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary>Where an SMP server is: on a serial port, at <c>udp://HOST[:PORT]</c> or at <c>ble://NAME_OR_ADDRESS</c>.</summary>
/// <param name="Host">Null unless it is on UDP.</param>
internal sealed record SmpAddress(string Name, string? Host, int Port)
{
    private const string Scheme = "udp://";
    private const int DefaultPort = 1337;
    private const string BluetoothScheme = "ble://";

    /// <summary>The device's name or address, if it is on Bluetooth.</summary>
    public string? Bluetooth { get; private init; }

    public static bool IsBluetooth(string? text) =>
        text?.StartsWith(BluetoothScheme, StringComparison.OrdinalIgnoreCase) == true;

    public static bool IsNetwork(string? text) => text?.Contains("://", StringComparison.Ordinal) == true;

    public static SmpAddress Parse(string text)
    {
        if (!IsNetwork(text))
        {
            return new(text, null, 0);
        }

        if (IsBluetooth(text))
        {
            var device = text[BluetoothScheme.Length..].Trim();
            if (device.Length == 0)
            {
                throw new InputException(
                    $"{text} names no device. Write ble://NAME or ble://ADDRESS, as 'kiln probes' lists them."
                );
            }

            return new(text, null, 0) { Bluetooth = device };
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
                    + "in brackets, or ble://NAME_OR_ADDRESS."
            );
    }

    /// <param name="link">Gives the baud rate and the adapter.</param>
    public async Task<ISmpTransport> OpenAsync(
        PortRequest link,
        SmpTiming timing,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        if (Bluetooth is not null)
        {
            var adapter = link.Air?.Adapter()
                ?? await BluetoothAdapters.OpenAsync(link.Adapter, timing.Time, logger, cancellation);
            return await BluetoothSmpTransport.OpenAsync(this, adapter, timing, logger, cancellation);
        }

        return Host is null
            ? new SerialSmpTransport(SerialLine.Open(Name, link.BaudRate), timing.Time)
            : UdpSmpTransport.Open(Name, Host, Port);
    }
}
