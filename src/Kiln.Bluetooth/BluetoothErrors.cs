using Kiln.Core;

namespace Kiln.Bluetooth;

/// <summary>A device could not be reached over Bluetooth, or its link failed.</summary>
internal class BluetoothException(string message, Exception? cause = null) : KilnException(message, cause)
{
    public static BluetoothException LinkLost(string address) =>
        new($"The Bluetooth link to {address} was lost. Check the device's power, move it closer, and try again.");

    public static BluetoothException Lacks(string address, GattCharacteristic characteristic) =>
        new(
            $"The Bluetooth device {address} has no characteristic {characteristic.Id} in a service "
                + $"{characteristic.Service}. Check that it is the right device, with the right firmware."
        );

    public static BluetoothException TooLong(string address, int length, int mtu) =>
        new($"{length} bytes do not fit the Bluetooth link to {address}: its MTU of {mtu} carries {Gatt.Room(mtu)}.");
}

/// <summary>A device serves only hosts that it is paired with, and this one is not.</summary>
internal sealed class BondingRequiredException : BluetoothException
{
    public BondingRequiredException(string address, Exception? cause = null)
        : base($"The Bluetooth device {address} demands pairing. {HowToPair(address)}", cause) { }

    /// <summary>For a subscription that stays open, which is all that BlueZ shows of a pairing that has failed.</summary>
    public BondingRequiredException(string address, TimeSpan waited)
        : base(
            $"The Bluetooth device {address} has not taken a subscription in {waited.TotalSeconds:0.#} s, so Kiln "
                + $"assumes that it demands pairing. {HowToPair(address)}"
        )
    { }

    private static string HowToPair(string address) =>
        $"Start `bluetoothctl`, enter `scan on` and then `pair {address}`, and answer with the passkey if the device "
        + "shows or logs one. Then try again. If it was paired before and has been erased since, enter "
        + $"`remove {address}` first.";
}
