using System.CommandLine;

namespace Kiln.Cli.Flashing;

internal static class FlashingCommands
{
    public static Command[] All() =>
        [
            FlashCommand.Create(),
            ProbesCommand.Create(),
            MonitorCommand.Create(),
            DebugCommands.Debug(),
            DebugCommands.Console(),
        ];
}
