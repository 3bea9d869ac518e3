using System.CommandLine;

namespace Kiln.Cli.Sizes;

internal static class SizeCommand
{
    public static Command Create() =>
        new("size", "Show where flash and RAM go, and keep their history.")
        {
            ShowCommands.Show(),
            ShowCommands.Diff(),
            RecordCommand.Create(),
            LoadCommand.Create(),
            QueryCommand.Create(),
            ReportCommand.Create(),
        };
}
