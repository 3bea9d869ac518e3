using System.CommandLine;
using System.CommandLine.Help;
using Kiln.Cli.Building;
using Kiln.Cli.Flashing;
using Kiln.Cli.Images;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Cli.Sizes;

namespace Kiln.Cli;

internal static class CommandTree
{
    /// <param name="firstWord">Scripts run some commands for file after file, so those do not build the others' options.</param>
    public static RootCommand Create(string? firstWord = null)
    {
        var root = new RootCommand("Takes Matter firmware from source to a running device.")
        {
            CommonOptions.Json,
            CommonOptions.State,
            CommonOptions.Verbose,
        };
        Command[] commands = firstWord switch
        {
            "image" => [ImageCommands.Image()],
            "ota" => [OtaCommands.Create()],
            "build" => [BuildCommand.Create()],
            _ =>
            [
                .. BuildingCommands.All(),
                .. FlashingCommands.All(),
                .. ServingCommands.All(),
                .. ImageCommands.All(),
                SizeCommand.Create(),
                Completion.Create(),
            ],
        };
        Array.ForEach(commands, root.Add);
        root.Directives.Clear();
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        return root;
    }

    /// <summary>The command as it is typed, such as <c>kiln image sign</c>.</summary>
    public static string FullName(this Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{parent.FullName()} {command.Name}" : "kiln";
}
