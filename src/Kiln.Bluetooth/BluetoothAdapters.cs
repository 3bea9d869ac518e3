using Microsoft.Extensions.Logging;

namespace Kiln.Bluetooth;

/// <summary>Opens this computer's Bluetooth.</summary>
internal static class BluetoothAdapters
{
    public const string Variable = "KILN_BLUETOOTH_ADAPTER";

    private const string SystemBus = "unix:path=/var/run/dbus/system_bus_socket";

    /// <summary>The adapter that <see cref="Variable"/> names, if any.</summary>
    public static string? Preferred => Setting(Variable);

    /// <param name="name">hci0, 0 or an address. Default: <see cref="Variable"/>, else the first that is on.</param>
    /// <exception cref="BluetoothUnavailableException">There is no Bluetooth that could be used.</exception>
    /// <exception cref="BluetoothException">No adapter has that name.</exception>
    public static async Task<IBluetoothAdapter> OpenAsync(
        string? name,
        TimeProvider time,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        if (!OperatingSystem.IsLinux())
        {
            throw BluetoothUnavailableException.UnsupportedSystem();
        }

        var bus = Setting("DBUS_SYSTEM_BUS_ADDRESS") ?? SystemBus;
        return await BlueZAdapter.OpenAsync(bus, name ?? Preferred, time, logger, cancellation);
    }

    private static string? Setting(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;
}
