using System.Text;

namespace Kiln.Images;

/// <summary>What a Matter OTA file says about its payload, apart from the size and digest, which are computed.</summary>
public sealed record OtaHeader(ushort VendorId, ushort ProductId, uint SoftwareVersion, string SoftwareVersionString)
{
    internal const int MaxVersionStringBytes = 64;
    internal const int MaxUrlBytes = 256;

    public uint? MinApplicableVersion { get; init; }

    public uint? MaxApplicableVersion { get; init; }

    public string? ReleaseNotesUrl { get; init; }

    public OtaDigestType DigestType { get; init; } = OtaDigestType.Sha256;

    /// <summary>Sentences on what makes this header invalid. Kiln writes no file that has any.</summary>
    public IEnumerable<string> Problems() =>
        Broken(
            (VendorId == 0, "The vendor id is 0. Use the one that the device reports."),
            (ProductId == 0, "The product id is 0. Use the one that the device reports."),
            Length("version string", SoftwareVersionString, MaxVersionStringBytes),
            Length("release notes URL", ReleaseNotesUrl, MaxUrlBytes),
            (
                MinApplicableVersion >= SoftwareVersion,
                $"The minimum applicable version, {MinApplicableVersion}, must be below the software version, "
                    + $"{SoftwareVersion}."
            ),
            (
                MaxApplicableVersion >= SoftwareVersion,
                $"The maximum applicable version, {MaxApplicableVersion}, must be below the software version, "
                    + $"{SoftwareVersion}."
            ),
            (
                MinApplicableVersion > MaxApplicableVersion,
                $"The minimum applicable version, {MinApplicableVersion}, is above the maximum, {MaxApplicableVersion}."
            ),
            (!DigestType.IsKnown(), $"Digest type {(int)DigestType} is not one of 1 to 12.")
        );

    /// <summary>Sentences on what is valid but probably not meant.</summary>
    public IEnumerable<string> Warnings() =>
        Broken(
            (
                SoftwareVersion == 0,
                "The software version is 0, which no device will take: an update must be newer than what the device runs. "
                    + "Give the application a VERSION file, or set CONFIG_CHIP_DEVICE_SOFTWARE_VERSION."
            ),
            (
                ReleaseNotesUrl?.StartsWith("https://", StringComparison.Ordinal) == false,
                "The release notes URL does not start with https://."
            ),
            (DigestType.IsKnown() && DigestType.Bits() < 256, "The digest is shorter than 256 bits. Prefer sha256.")
        );

    // The device's buffers count bytes, not characters.
    private static (bool, string) Length(string field, string? text, int limit)
    {
        var length = text is null ? 1 : Encoding.UTF8.GetByteCount(text);
        return (length == 0 || length > limit, $"The {field} has {length} bytes, but must have 1 to {limit}.");
    }

    private static string[] Broken(params (bool Broken, string Message)[] rules) =>
        Array.ConvertAll(Array.FindAll(rules, rule => rule.Broken), rule => rule.Message);
}
