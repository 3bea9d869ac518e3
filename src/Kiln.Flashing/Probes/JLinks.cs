using System.Runtime.Versioning;
using Kiln.Core;
using Microsoft.Win32;

namespace Kiln.Flashing;

internal static class JLinks
{
    public const string Install = "Install SEGGER's J-Link software from https://www.segger.com/downloads/jlink.";

    /// <summary>One of SEGGER's programs, by its name on Windows. Elsewhere that has Exe after it.</summary>
    public static string Program(string name, ToolRunner tools) =>
        OperatingSystem.IsWindows() ? OnWindows(name, tools, InstallFolder()) : $"{name}Exe";

    /// <summary>SEGGER's installer leaves the PATH alone, and a JDK on it has a jlink.exe of its own.</summary>
    public static string OnWindows(string name, ToolRunner tools, string installFolder) =>
        tools.Find(name) is { } found && tools.Find(Path.Join(Path.GetDirectoryName(found), "java")) is null
            ? name
            : Path.Join(installFolder, name);

    /// <summary>Null for a serial number. That goes into tools' scripts, so nothing else may pass for one.</summary>
    public static string? SerialProblem(string text) =>
        IsSerial(ConnectedDevice.Normalize(text))
            ? null
            : $"--probe takes a J-Link's serial number, such as 1050012345, not '{text}'.";

    public static bool IsSerial(string? text) => text is { Length: > 0 and <= 20 } && text.All(char.IsAsciiDigit);

    public static async Task<IReadOnlyList<Candidate>> OnUsbAsync(
        DeviceFinder finder,
        CancellationToken cancellation
    ) =>
        [
            .. from device in await finder.ListAsync(cancellation)
            where device.Kind == DeviceKind.JLink && IsSerial(device.SerialNumber)
            select new Candidate(device.SerialNumber!),
        ];

    [SupportedOSPlatform("windows")]
    private static string InstallFolder() =>
        Registry.GetValue(@"HKEY_CURRENT_USER\Software\SEGGER\J-Link", "InstallPath", null) as string
        ?? Path.Join(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "SEGGER", "JLink");
}
