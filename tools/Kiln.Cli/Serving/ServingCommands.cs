using System.CommandLine;
using Kiln.Cli.Devices;
using Kiln.Cli.Simulating;
using Kiln.Cli.Updating;

namespace Kiln.Cli.Serving;

internal static class ServingCommands
{
    public static Command[] All() =>
        [
            UpdateCommand.Create(),
            RolloutCommand.Create(),
            ServeCommand.Create(),
            CatalogCommand.Create(),
            DeviceCommand.Create(),
            NetworkCommand.Create(),
            SimCommand.Create(),
            DemoCommand.Create(),
        ];
}
