using System.Globalization;
using System.Text.RegularExpressions;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>The one version that the compiler, the MCUboot header and the OTA header all get.</summary>
/// <param name="Extra">A label such as rc.1. It is only shown: neither Matter nor MCUboot compares it.</param>
public sealed partial record FirmwareVersion(
    byte Major,
    byte Minor = 0,
    byte Patch = 0,
    byte Tweak = 0,
    string? Extra = null
)
{
    internal const string Form = "Write it as 1.2.3, 1.2.3+4 or 1.2.3-rc.1+4, with numbers up to 255.";

    /// <summary>The number that Matter compares: 1.2.3+4 is 0x01020304.</summary>
    public uint SoftwareVersion => Mcuboot.ToMatterVersion();

    /// <summary>The text that the Matter SDK makes of a version, in which a tweak of zero is spelled out.</summary>
    public string SoftwareVersionString => $"{WithoutTweak}+{Tweak}";

    /// <summary>The version for MCUboot's header.</summary>
    public McubootVersion Mcuboot => new(Major, Minor, Patch, Tweak);

    private string WithoutTweak => $"{Major}.{Minor}.{Patch}{(Extra is null ? "" : "-")}{Extra}";

    /// <summary>Reads major.minor.patch[-label][+tweak], of which only the first number is needed.</summary>
    public static FirmwareVersion Parse(string text) =>
        TryParse(text) ?? throw new InputException($"'{text}' is not a version. {Form}");

    public override string ToString() => Tweak == 0 ? WithoutTweak : SoftwareVersionString;

    public static FirmwareVersion? TryParse(string text)
    {
        var match = Pattern().Match(text.Trim());
        int Part(int group) =>
            match.Groups[group].Success ? int.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        var extra = match.Groups[4].Success ? match.Groups[4].Value : null;
        return match.Success && (Part(1) | Part(2) | Part(3) | Part(5)) <= byte.MaxValue
            ? new((byte)Part(1), (byte)Part(2), (byte)Part(3), (byte)Part(5), extra)
            : null;
    }

    // The label is short enough for the whole text to fit the 64 bytes of an OTA header.
    [GeneratedRegex(
        @"\A[vV]?([0-9]{1,3})(?:\.([0-9]{1,3}))?(?:\.([0-9]{1,3}))?"
            + @"(?:-([0-9A-Za-z.-]{0,39}[0-9A-Za-z]))?(?:\+([0-9]{1,3}))?\z"
    )]
    private static partial Regex Pattern();
}
