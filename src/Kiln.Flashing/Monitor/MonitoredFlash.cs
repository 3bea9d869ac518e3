using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Flashes a board and opens its console, early enough for the first lines where the method allows.</summary>
internal static class MonitoredFlash
{
    /// <param name="console">What the user said of the console's port.</param>
    /// <param name="flash">Carries the request out.</param>
    /// <param name="open">Opens a console. If told to wait, it waits for a port that is not there yet.</param>
    public static async Task RunAsync(
        FlashRequest request,
        PortRequest console,
        Func<FlashRequest, Task<FlashResult>> flash,
        Func<PortRequest, bool, Task> open
    )
    {
        var isOpen = false;

        // Behind a J-Link the console is opened before the reset, since the pairing code is among the first lines.
        async Task OpenEarlyAsync(PortRequest beside)
        {
            console = console.Port is null ? console with { Probe = beside.Probe, Board = beside.Board } : console;
            try
            {
                await open(console, false);
                isOpen = true;
            }
            catch (KilnException)
            {
                // The board is still reset. The second try below reports why it has no console.
            }
        }

        var result = await flash(request with { BeforeReset = OpenEarlyAsync });
        if (isOpen)
        {
            return;
        }

        // An address on Bluetooth or UDP has no console, so that is looked for as `kiln monitor` does.
        var viaPort =
            FlashMethod.All.Single(method => method.Name == result.Plan.Method).Options.HasFlag(Takes.Port)
            && !SmpAddress.IsNetwork(result.Device);
        await open(viaPort && console.Port is null ? console with { Port = result.Device } : console, viaPort);
    }
}
