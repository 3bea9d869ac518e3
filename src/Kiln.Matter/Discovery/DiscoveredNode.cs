using System.Globalization;
using System.Net;
using Kiln.Matter.Messages;

namespace Kiln.Matter.Discovery;

/// <summary>A node's advertisement. Nothing in it is authenticated.</summary>
/// <param name="Addresses">The most direct first.</param>
/// <param name="Text">The entries of its TXT record.</param>
public sealed record DiscoveredNode(
    string Instance,
    string Host,
    IReadOnlyList<IPEndPoint> Addresses,
    IReadOnlyDictionary<string, string> Text
)
{
    /// <summary>Its pairing window is open.</summary>
    public bool IsPairable => Number("CM") > 0;

    public ushort? Discriminator => (ushort?)Number("D");

    public ushort? VendorId => (ushort?)Number("VP");

    public ushort? ProductId => (ushort?)Number("VP", part: 1);

    public string? DeviceName => Text.GetValueOrDefault("DN");

    /// <summary>Null unless this is the advertisement of a node on a fabric.</summary>
    public PeerId? Peer =>
        Instance.Split('-') is [var fabric, var node] && Hex(fabric) is { } fabricId && Hex(node) is { } nodeId
            ? new(fabricId, nodeId)
            : null;

    internal SessionParameters Intervals => SessionParameters.From(Number("SII"), Number("SAI"), Number("SAT"));

    private static ulong? Hex(string text) =>
        ulong.TryParse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var value)
            ? value
            : null;

    private uint? Number(string key, int part = 0) =>
        uint.TryParse(
            Text.GetValueOrDefault(key)?.Split('+').ElementAtOrDefault(part),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out var value
        )
            ? value
            : null;
}
