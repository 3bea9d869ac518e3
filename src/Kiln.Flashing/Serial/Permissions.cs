namespace Kiln.Flashing;

/// <summary>What to do when the system does not let this user at a device.</summary>
internal static class Permissions
{
    public static string ForPort =>
        OperatingSystem.IsLinux()
            ? "Join the group that owns it ('sudo usermod -aG dialout $USER'; uucp on Arch), and log in again. Or "
                + Rule("SUBSYSTEM==\"tty\", SUBSYSTEMS==\"usb\"")
            : "Check who owns it.";

    public static string ForJLink =>
        OperatingSystem.IsLinux()
            ? "Install SEGGER's udev rules, or " + Rule("SUBSYSTEM==\"usb\", ATTR{idVendor}==\"1366\"")
            : "Close any other program that uses it, and check its driver.";

    private static string Rule(string match) =>
        $"put the udev rule {match}, TAG+=\"uaccess\" in /etc/udev/rules.d/70-kiln.rules and plug the board in again.";
}
