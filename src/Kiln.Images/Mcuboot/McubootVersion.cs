using System.Globalization;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>The version in an MCUboot header, written 1.2.3+4. The build number counts last in comparisons.</summary>
public readonly record struct McubootVersion(byte Major, byte Minor = 0, ushort Revision = 0, uint Build = 0)
    : IComparable<McubootVersion>
{
    private ulong Packed => ((ulong)Major << 56) | ((ulong)Minor << 48) | ((ulong)Revision << 32) | Build;

    public static bool operator <(McubootVersion left, McubootVersion right) => left.Packed < right.Packed;

    public static bool operator >(McubootVersion left, McubootVersion right) => left.Packed > right.Packed;

    public static bool operator <=(McubootVersion left, McubootVersion right) => left.Packed <= right.Packed;

    public static bool operator >=(McubootVersion left, McubootVersion right) => left.Packed >= right.Packed;

    public static McubootVersion Parse(string text) =>
        TryParse(text, out var version)
            ? version
            : throw new InputException(
                $"'{text}' is not a version. Write it as 1.2.3+4, where later parts are optional and the limits are "
                    + "255.255.65535+4294967295."
            );

    public static bool TryParse(string? text, out McubootVersion version)
    {
        var halves = (text ?? "").Trim().Split('+');
        var parts = halves[0].Split('.');
        var valid = parts.Length <= 3 && (halves.Length == 1 || (halves.Length == 2 && parts.Length == 3));
        uint Part(string[] from, int index, uint limit)
        {
            uint value = 0;
            valid &=
                index >= from.Length
                || (
                    uint.TryParse(from[index], NumberStyles.None, CultureInfo.InvariantCulture, out value)
                    && value <= limit
                );
            return value;
        }

        var parsed = new McubootVersion(
            (byte)Part(parts, 0, byte.MaxValue),
            (byte)Part(parts, 1, byte.MaxValue),
            (ushort)Part(parts, 2, ushort.MaxValue),
            Part(halves, 1, uint.MaxValue)
        );
        version = valid ? parsed : default;
        return valid;
    }

    /// <summary>Matter's software version, one byte for each part: 1.2.3+4 is 0x01020304.</summary>
    public uint ToMatterVersion() =>
        Revision <= byte.MaxValue && Build <= byte.MaxValue
            ? ((uint)Major << 24) | ((uint)Minor << 16) | ((uint)Revision << 8) | Build
            : throw new InputException(
                $"Version {this} does not fit Matter's software version. Keep each part at 255 or below."
            );

    /// <summary>The security counter that imgtool derives from a version, which leaves out the build number.</summary>
    public uint ToSecurityCounter() => (uint)(Packed >> 32);

    public int CompareTo(McubootVersion other) => Packed.CompareTo(other.Packed);

    public override string ToString() => $"{Major}.{Minor}.{Revision}+{Build}";
}
