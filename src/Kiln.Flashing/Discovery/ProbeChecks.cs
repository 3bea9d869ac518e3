using System.ComponentModel;
using Kiln.Boards;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>The lines of <c>kiln doctor</c> on flashing.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ProbeChecks
{
    /// <summary>Looks for each tool where flashing does, and for connected devices. It starts and opens none.</summary>
    public static async Task<IEnumerable<Diagnosis>> RunAsync(Examination exam)
    {
        var onUsb = (await new DeviceFinder().ListAsync(exam.Cancellation)).Count(device => device.UsbId is not null);
        return
        [
            .. from method in FlashMethod.All
            where method is { Program: not null, Name: not MethodNames.West }
            select Diagnosis.OfOptional(
                method.Name,
                exam.Tools.Find(method.Program!(exam.Tools)),
                $"for --via {method.Name}"
            ),
            onUsb == 0
                ? new("probes", Health.Absent, "none on USB", "Plug in a board to flash it.")
                : new("probes", Health.Ok, $"{onUsb} on USB, which 'kiln probes' lists"),
        ];
    }
}
