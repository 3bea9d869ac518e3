namespace Kiln.Flashing;

internal static class JLinks
{
    public const string Install = "Install SEGGER's J-Link software from https://www.segger.com/downloads/jlink.";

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
}
