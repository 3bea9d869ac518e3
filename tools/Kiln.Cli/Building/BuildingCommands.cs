using System.CommandLine;

namespace Kiln.Cli.Building;

internal static class BuildingCommands
{
    public static Command[] All() =>
        [
            InitCommand.Create(),
            DoctorCommand.Create(),
            BoardsCommand.Create(),
            LayoutCommand.Create(),
            BuildCommand.Create(),
            MenuconfigCommand.Create(),
            PackageCommand.Create(),
            CheckCommand.Create(),
        ];
}
