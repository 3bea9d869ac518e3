using System.Globalization;
using Kiln.Core;

namespace Kiln.Matter.Commissioning;

/// <summary>What a QR code or a manual code says. A manual code has only the top four bits of the discriminator.</summary>
public sealed record SetupCode(uint Passcode, ushort Discriminator, bool IsShortDiscriminator)
{
    private const string QrPrefix = "MT:";

    /// <summary>A manual code does not say how its device is found, so it may be by Bluetooth.</summary>
    internal bool MayUseBluetooth { get; init; } = true;

    internal string Subtype => IsShortDiscriminator ? $"_S{Discriminator}" : $"_L{Discriminator}";

    /// <summary>Takes the text of a QR code, or 11 or 21 digits with any dashes and spaces.</summary>
    public static SetupCode Parse(string text)
    {
        text = text.Trim().ToUpperInvariant();
        var code = text.StartsWith(QrPrefix, StringComparison.Ordinal)
            ? ParseQr(text[QrPrefix.Length..])
            : ParseManual(text);
        return PairingCode.IsValidPasscode(code.Passcode)
            ? code
            : throw new InputException("The pairing code holds a passcode that Matter does not allow.");
    }

    /// <summary>Two codes are equal if they open the same device, however they say that it is found.</summary>
    public bool Equals(SetupCode? other) =>
        (Passcode, Discriminator, IsShortDiscriminator)
        == (other?.Passcode, other?.Discriminator, other?.IsShortDiscriminator);

    public override int GetHashCode() => HashCode.Combine(Passcode, Discriminator, IsShortDiscriminator);

    public override string ToString() => $"{(IsShortDiscriminator ? "short " : "")}discriminator {Discriminator}";

    internal bool Names(ushort? discriminator) =>
        (IsShortDiscriminator ? discriminator >> 8 : discriminator) == Discriminator;

    private static SetupCode ParseQr(string text)
    {
        // Optional data may follow the first 11 bytes, which changes how the fourth group is spelled but not its low bytes.
        var groups = text.Split('*')[0].Chunk(5).Take(4).ToList();
        if (groups is not [_, _, _, { Length: >= 4 }] || groups.Any(group => !group.All(PairingCode.Base38.Contains)))
        {
            throw new InputException(
                "The QR code is cut short or has a wrong character. It is MT: and at least 19 more characters."
            );
        }

        var bits = groups
            .Index()
            .Aggregate(UInt128.Zero, (all, group) =>
                all
                | (
                    (UInt128)
                        group
                            .Item.Reverse()
                            .Aggregate(0, (value, digit) => (value * 38) + PairingCode.Base38.IndexOf(digit))
                    << (24 * group.Index)
                )
            );
        return (bits & 7) == 0
            ? new((uint)(bits >> 57) & 0x7FF_FFFF, (ushort)((bits >> 45) & 0xFFF), IsShortDiscriminator: false)
            {
                MayUseBluetooth = ((DiscoveryMethods)(byte)(bits >> 37)).HasFlag(DiscoveryMethods.BluetoothLE),
            }
            : throw new InputException("The QR code is of a later version than Kiln reads.");
    }

    private static SetupCode ParseManual(string text)
    {
        var digits = string.Concat(
            text.Where(c => !char.IsWhiteSpace(c) && char.GetUnicodeCategory(c) != UnicodeCategory.DashPunctuation)
        );
        if (digits.Length is not (11 or 21) || !digits.All(char.IsAsciiDigit))
        {
            throw new InputException(
                "A pairing code is 11 or 21 digits, or a QR code's text, which starts with MT:. The 8-digit passcode alone is not enough."
            );
        }

        if (Verhoeff.CheckDigit(digits[..^1]) != digits[^1])
        {
            throw new InputException(
                "The pairing code's check digit does not match, so one of its digits is mistyped."
            );
        }

        uint Part(Range range) => uint.Parse(digits[range], CultureInfo.InvariantCulture);
        return new(
            (Part(6..10) << 14) | (Part(1..6) & 0x3FFF),
            (ushort)(((Part(..1) & 3) << 2) | ((Part(1..6) >> 14) & 3)),
            IsShortDiscriminator: true
        );
    }
}
