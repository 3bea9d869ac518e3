using Kiln.Flashing;
using Nuke.Common;

namespace Kiln.Graph;

internal sealed partial class Build
{
    [Parameter("Flash: the method. Default: smp with --port, else the board's first")]
    public string? Via { get; set; }

    [Parameter("Flash: the J-Link's serial number. Default: the only one that is connected")]
    public string? Probe { get; set; }

    [Parameter("Flash: erase the whole chip, with its factory data and settings")]
    public bool Erase { get; set; }

    public Target Flash =>
        _ =>
            _.Description("Writes the release to a board, verifies it and resets the board")
                .DependsOn(Package)
                .Executes(
                    Step(async () =>
                    {
                        var request = new FlashRequest(_releases.Single().Folder)
                        {
                            Via = Via,
                            Port = Port,
                            Probe = Probe,
                            Erase = Erase,
                            State = StateFolder,
                        };
                        var result = await Flasher.FlashAsync(request, null, Logger, Interrupt.Token);
                        Print($"Flashed {result.Plan.Image} with {result.Plan.Method} ({result.Device}).");
                    })
                );
}
