namespace Kiln.Bluetooth;

/// <summary>Why this computer cannot use Bluetooth, in the order in which that is found out.</summary>
internal enum BluetoothProblem
{
    UnsupportedSystem,
    NoDaemon,
    NoPermission,
    NoAdapter,
    Blocked,
    PoweredOff,
}

/// <summary>This computer cannot use Bluetooth, whatever the device does.</summary>
internal sealed class BluetoothUnavailableException(BluetoothProblem problem, string message, Exception? cause = null)
    : BluetoothException(message, cause)
{
    private const string StartDaemon = "Install the package bluez, and run `sudo systemctl start bluetooth`.";

    public BluetoothProblem Problem => problem;

    public static BluetoothUnavailableException UnsupportedSystem() =>
        new(
            BluetoothProblem.UnsupportedSystem,
            "Kiln does not support Bluetooth on this system. Use a Linux computer with BlueZ for this step."
        );

    public static BluetoothUnavailableException NoBus(string address, Exception? cause) =>
        new(
            BluetoothProblem.NoDaemon,
            $"Bluetooth needs BlueZ, but no D-Bus answers at {address}. {StartDaemon} In a container, mount the "
                + "host's /run/dbus.",
            cause
        );

    public static BluetoothUnavailableException NoDaemon(Exception? cause = null) =>
        new(BluetoothProblem.NoDaemon, $"The Bluetooth daemon, bluetoothd, is not running. {StartDaemon}", cause);

    public static BluetoothUnavailableException SilentDaemon(TimeSpan waited) =>
        new(
            BluetoothProblem.NoDaemon,
            $"The Bluetooth daemon, bluetoothd, has not answered for {waited.TotalSeconds:0} s. Run "
                + "`sudo systemctl restart bluetooth`."
        );

    public static BluetoothUnavailableException NoPermission(Exception cause) =>
        new(
            BluetoothProblem.NoPermission,
            "D-Bus does not let this user talk to the Bluetooth daemon. Run `sudo usermod -aG bluetooth $USER`, and "
                + "log in again.",
            cause
        );

    public static BluetoothUnavailableException NoAdapter() =>
        new(
            BluetoothProblem.NoAdapter,
            "This computer has no Bluetooth adapter. Plug one in; `bluetoothctl list` should then show it."
        );

    public static BluetoothUnavailableException Removed(string adapter) =>
        new(BluetoothProblem.NoAdapter, $"The Bluetooth adapter {adapter} has gone. Plug it in again.");

    public static BluetoothUnavailableException Blocked(string adapter) =>
        new(
            BluetoothProblem.Blocked,
            $"The Bluetooth adapter {adapter} is blocked. Run `rfkill unblock bluetooth`, or leave airplane mode."
        );

    public static BluetoothUnavailableException PoweredOff(string adapter) =>
        new(
            BluetoothProblem.PoweredOff,
            $"The Bluetooth adapter {adapter} is powered off. Run `bluetoothctl power on`, and if that fails, "
                + "`rfkill unblock bluetooth` before it."
        );
}
