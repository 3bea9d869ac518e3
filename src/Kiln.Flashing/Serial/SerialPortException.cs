using System.IO.Ports;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>A serial port cannot be opened, or has gone away.</summary>
public sealed class SerialPortException : KilnException
{
    private const int UnixNoPermission = 13;
    private const int UnixBusy = 16;

    private SerialPortException(string message, Exception? cause)
        : base(message, cause) { }

    /// <summary>The same error, with a sentence on what the board is left with.</summary>
    internal SerialPortException With(string state) => new($"{Message} {state}", InnerException);

    internal static string KnownPorts =>
        SerialPort.GetPortNames() is { Length: > 0 } names
            ? $"This computer has {string.Join(", ", names.Order(StringComparer.Ordinal))}."
            : "This computer has no serial port now: check the board's cable and power.";

    internal static SerialPortException Lost(string port, Exception? cause) =>
        new($"Lost the connection to {port}. Check the cable, then try again.", cause);

    // The native build has this library as a second file, which is easily left behind.
    internal static SerialPortException NoLibrary(string port, Exception cause) =>
        new(
            $"Cannot open {port}: libSystem.IO.Ports.Native is missing. Keep that file of Kiln's in "
                + $"{AppContext.BaseDirectory}.",
            cause
        );

    internal static SerialPortException CannotOpen(string port, Exception cause)
    {
        const string InUse = "another program has it open. Close any terminal or monitor that uses it.";
        // On Unix most failures arrive as "access denied", around an exception whose HResult is the errno.
        var reason = (OperatingSystem.IsWindows(), cause, cause.InnerException?.HResult) switch
        {
            (true, UnauthorizedAccessException, _) or (false, _, UnixBusy) => InUse,
            (true, FileNotFoundException, _) => $"there is no such port. {KnownPorts}",
            (false, _, _) when !Path.Exists(port) => $"there is no such port. {KnownPorts}",
            (false, _, UnixNoPermission) => $"you have no permission. {Permissions.ForPort}",
            _ => $"it does not act as a serial port ({(cause.InnerException ?? cause).Message}). {KnownPorts}",
        };
        return new($"Cannot open {port}: {reason}", cause);
    }
}
