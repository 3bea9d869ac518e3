using Kiln.Core;
using Kiln.Simulator;
using Nuke.Common;

namespace Kiln.Graph;

internal sealed partial class Build
{
    public Target Demo =>
        _ =>
            _.Description(
                    "Builds blinky for three boards, flashes virtual ones, pairs them and updates them over Matter"
                )
                .Executes(
                    Step(() =>
                        new Demo(
                            Artifacts / "demo",
                            new InlineProgress<DemoLine>(line => Print(line.IsHeading ? line.Text : "   " + line.Text)),
                            Logger
                        ).RunAsync()
                    )
                );
}
