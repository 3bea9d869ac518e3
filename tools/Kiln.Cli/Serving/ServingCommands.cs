using System.CommandLine;

namespace Kiln.Cli.Serving;

internal static class ServingCommands
{
    public static Command[] All() => [ServeCommand.Create()];
}
