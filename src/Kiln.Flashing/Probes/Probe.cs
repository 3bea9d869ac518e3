using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>No probe can be chosen: there is none, there are several, or the named one is not there.</summary>
public sealed class ProbeException : KilnException
{
    internal ProbeException(string message)
        : base(message) { }
}

/// <summary>A connected J-Link.</summary>
/// <param name="Kit">The development kit that it is part of, such as PCA10056.</param>
internal sealed record Probe(string Serial, string? Kit)
{
    /// <summary>USB pads a serial number with zeros, which the sticker and the tools leave out.</summary>
    public static string Normalize(string serial) => serial.Trim().TrimStart('0');

    public static Probe Choose(IReadOnlyList<Probe> connected, string? wanted)
    {
        var all = string.Join(", ", connected);
        return connected.Where(probe => wanted is null || probe.Serial == wanted).ToList() switch
        {
            [var only] => only,
            _ when connected.Count == 0 => throw new ProbeException(
                "No J-Link is connected. Plug in the board's debug USB port and switch it on, or use a serial port "
                    + "with --port."
            ),
            [] => throw new ProbeException($"No J-Link has the serial number {wanted}. Connected: {all}."),
            _ => throw new ProbeException(
                $"{connected.Count} J-Links are connected: {all}. Choose one with --probe SERIAL."
            ),
        };
    }

    public override string ToString() => Kit is null ? Serial : $"{Serial} ({Kit})";
}
