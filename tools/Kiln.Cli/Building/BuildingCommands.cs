using System.CommandLine;

namespace Kiln.Cli.Building;

internal static class BuildingCommands
{
    public static Command[] All() => [BuildCommand.Create(), BoardsCommand.Create()];
}
