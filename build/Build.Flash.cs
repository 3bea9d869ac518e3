using Kiln.Flashing;
using Nuke.Common;

namespace Kiln.Graph;

internal sealed partial class Build
{
    [Parameter("Flash: the method. Default: the board's first that is installed")]
    public string? Via { get; set; }

    [Parameter("Flash: the J-Link's serial number. Default: the only one that is connected")]
    public string? Probe { get; set; }

    [Parameter("Flash: erase the whole chip, after saving its factory data")]
    public bool Erase { get; set; }

    public Target Flash =>
        _ =>
            _.Description("Writes the release to a board, verifies it and resets the board")
                .DependsOn(Package)
                .OnlyWhenDynamic(() => CanGoOn, BoardIsLeft)
                .Executes(
                    Step(async () =>
                    {
                        var request = new FlashRequest(null)
                        {
                            Via = Via,
                            Port = Port,
                            Probe = Probe,
                            Adapter = Adapter,
                            Erase = Erase,
                        };
                        var result = await Packaged().FlashAsync(request, null, Interrupt.Token);
                        Print($"Flashed {result.Plan.Image} with {result.Plan.Method} ({result.Device}).");
                    })
                );
}
