using System.Text;
using System.Text.Unicode;
using Kiln.Core;
using Kiln.Matter.Requests;

namespace Kiln.Matter.Networks;

/// <summary>A Wi-Fi network's name and password.</summary>
public sealed class WiFiNetwork : NetworkCredentials
{
    private const string HexPrefix = "hex:";

    /// <summary>Checks both as a device would.</summary>
    /// <param name="ssid">Text, or <c>hex:</c> and its bytes.</param>
    /// <param name="password">Empty for an open network.</param>
    /// <exception cref="InputException">No network can have this name or this password.</exception>
    public WiFiNetwork(string ssid, string password)
        : this(ParseSsid(ssid), Encoding.UTF8.GetBytes(password)) { }

    internal WiFiNetwork(byte[] ssid, byte[] password)
    {
        // Five characters are a WEP key, and 64 digits a key in place of a passphrase.
        var isKey = password.Length == 64 && password.All(digit => char.IsAsciiHexDigit((char)digit));
        if (password.Length is not (0 or 5 or (>= 8 and <= 63)) && !isKey)
        {
            throw new InputException(
                "A Wi-Fi password has 8 to 63 characters, or 64 hexadecimal digits. For an open network, leave it empty."
            );
        }

        (Id, Password) = (Checked(ssid), password);
    }

    /// <inheritdoc/>
    public override NetworkKind Kind => NetworkKind.WiFi;

    /// <inheritdoc/>
    public override string Name =>
        Utf8.IsValid(Id) ? Encoding.UTF8.GetString(Id) : HexPrefix + Convert.ToHexStringLower(Id);

    internal override byte[] Id { get; }

    internal byte[] Password { get; }

    internal static byte[] ParseSsid(string typed) =>
        Checked(
            typed.StartsWith(HexPrefix, StringComparison.Ordinal)
                ? PastedHex.Parse(typed) ?? throw new InputException($"The SSID '{typed}' is not hexadecimal.")
                : Encoding.UTF8.GetBytes(typed)
        );

    internal override Request AddTo(ushort endpoint) =>
        NetworkCommissioning.AddOrUpdateWiFiNetwork(endpoint, Id, Password);

    private static byte[] Checked(byte[] ssid) =>
        ssid.Length is >= 1 and <= 32
            ? ssid
            : throw new InputException($"An SSID has 1 to 32 bytes, not {ssid.Length}.");
}
