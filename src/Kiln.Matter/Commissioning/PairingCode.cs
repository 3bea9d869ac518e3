using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Kiln.Core;

namespace Kiln.Matter.Commissioning;

/// <summary>The ways in which a commissioner can find a device that waits to be paired.</summary>
[Flags]
public enum DiscoveryMethods
{
    None = 0,
    BluetoothLE = 2,
    OnNetwork = 4,
}

/// <summary>What a commissioner needs to find and pair a node, and the two codes that carry it.</summary>
public sealed class PairingCode
{
    public const ushort MaxDiscriminator = 0xFFF;
    public const uint MaxPasscode = 99_999_998;

    internal const string Base38 = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-.";

    public PairingCode(
        ushort vendorId,
        ushort productId,
        ushort discriminator,
        uint passcode,
        DiscoveryMethods discovery = DiscoveryMethods.OnNetwork
    )
    {
        (VendorId, ProductId, Discovery) = (vendorId, productId, discovery);
        Discriminator =
            discriminator <= MaxDiscriminator
                ? discriminator
                : throw new InputException(
                    $"Discriminator {discriminator} is too large. Choose one from 0 to {MaxDiscriminator}."
                );
        Passcode = IsValidPasscode(passcode)
            ? passcode
            : throw new InputException(
                $"Matter does not allow passcode {passcode}. Choose one from 1 to {MaxPasscode} that is not eight equal digits, 12345678 or 87654321."
            );
    }

    public ushort VendorId { get; }

    public ushort ProductId { get; }

    public ushort Discriminator { get; }

    public uint Passcode { get; }

    public DiscoveryMethods Discovery { get; }

    /// <summary>The text of the QR code.</summary>
    public string QrCode
    {
        get
        {
            var bits =
                ((UInt128)VendorId << 3)
                | ((UInt128)ProductId << 19)
                | ((UInt128)(byte)Discovery << 37)
                | ((UInt128)Discriminator << 45)
                | ((UInt128)Passcode << 57);
            var text = new StringBuilder("MT:");
            // Of the 11 bytes, each three become five characters and the last two become four.
            foreach (var characters in (int[])[5, 5, 5, 4])
            {
                var chunk = (int)(bits & 0xFFFFFF);
                bits >>= 24;
                for (var count = 0; count < characters; count++, chunk /= Base38.Length)
                {
                    text.Append(Base38[chunk % Base38.Length]);
                }
            }

            return text.ToString();
        }
    }

    /// <summary>The eleven digits to type. They hold only the top four bits of the discriminator.</summary>
    public string ManualCode
    {
        get
        {
            var digits = string.Create(
                CultureInfo.InvariantCulture,
                $"{Discriminator >> 10}{((Discriminator & 0x300u) << 6) | (Passcode & 0x3FFF):D5}{Passcode >> 14:D4}"
            );
            return digits + Verhoeff.CheckDigit(digits);
        }
    }

    public static bool IsValidPasscode(uint passcode) =>
        passcode is <= MaxPasscode and not (12_345_678 or 87_654_321) && passcode % 11_111_111 != 0;

    public static uint RandomPasscode()
    {
        uint passcode;
        do
        {
            passcode = (uint)RandomNumberGenerator.GetInt32((int)MaxPasscode + 1);
        } while (!IsValidPasscode(passcode));
        return passcode;
    }

    public static ushort RandomDiscriminator() => (ushort)RandomNumberGenerator.GetInt32(MaxDiscriminator + 1);
}
