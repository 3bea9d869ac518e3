using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>One entry of a device's list of images.</summary>
/// <param name="Slot">0 for the primary slot, 1 for the secondary.</param>
/// <param name="Hash">In lower-case hexadecimal. Null from an MCUboot that was built without hashes in its list.</param>
public sealed record SmpSlot(
    long Image,
    long Slot,
    string Version,
    string? Hash,
    bool Active,
    bool Pending,
    bool Confirmed
)
{
    internal static SmpSlot[] ListIn(SmpMap reply) =>
        [
            .. (reply["images"] as object?[] ?? [])
                .OfType<SmpMap>()
                .Select(entry => new SmpSlot(
                    entry.Number("image") ?? 0,
                    entry.Number("slot") ?? 0,
                    entry["version"] as string ?? "unknown",
                    entry["hash"] is byte[] hash ? Convert.ToHexStringLower(hash) : null,
                    entry.Flag("active"),
                    entry.Flag("pending"),
                    entry.Flag("confirmed")
                )),
        ];

    internal bool Holds(McubootImage image) => Hash == Convert.ToHexStringLower(image.Digest.Span);

    /// <summary>Devices write 1.2.3+4 as 1.2.3.4, and leave out a build number of zero.</summary>
    internal bool Has(McubootVersion version) =>
        (Version.Count(c => c == '.') == 2 ? Version + ".0" : Version) == version.ToString().Replace('+', '.');
}
