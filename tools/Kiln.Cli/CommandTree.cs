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
    /// <summary>
    /// The commands that scripts run for file after file, each with its own branch of the tree. The whole tree and the
    /// parser's help texts take longer to set up than an image takes to sign.
    /// </summary>
    private static readonly (string[] Words, Func<Command> Create)[] Shortcuts =
    [
        (["image", "sign"], SignCommand.Create),
        (["image", "verify"], VerifyCommand.Create),
        (["ota", "create"], OtaCommands.CreateFile),
        (["build"], BuildCommand.Create),
    ];

    public static RootCommand Create()
    {
        var root = WithCommonOptions(new RootCommand("Takes Matter firmware from source to a running device."));
        Command[] commands =
        [
            .. BuildingCommands.All(),
            .. FlashingCommands.All(),
            .. ServingCommands.All(),
            .. ImageCommands.All(),
            SizeCommand.Create(),
            Completion.Create(),
        ];
        Array.ForEach(commands, root.Add);
        root.Directives.Clear();
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);
        return root;
    }

    /// <summary>As much of the tree as parses these arguments the way that all of it would.</summary>
    public static Command For(string[] arguments)
    {
        foreach (var (words, create) in Shortcuts)
        {
            if (arguments.AsSpan().StartsWith(words) && !Array.Exists(arguments, MayAskForHelp))
            {
                var branch = words is [var group, _] ? new Command(group) { create() } : create();
                return WithCommonOptions(new Command("kiln") { branch });
            }
        }

        return Create();
    }

    /// <summary>The command as it is typed, such as <c>kiln image sign</c>.</summary>
    public static string FullName(this Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{parent.FullName()} {command.Name}" : "kiln";

    // A file of arguments may hold anything, and one-letter options can be bundled.
    private static bool MayAskForHelp(string word) =>
        word is ['@', ..] or ['/', 'h' or '?'] or ['/', 'h' or '?', ':' or '=', ..]
        || word.StartsWith("--help", StringComparison.Ordinal)
        || (word is ['-', not '-', ..] && word.AsSpan().ContainsAny('h', '?'));

    private static T WithCommonOptions<T>(T root)
        where T : Command
    {
        root.Add(CommonOptions.Json);
        root.Add(CommonOptions.State);
        root.Add(CommonOptions.Verbose);
        return root;
    }
}
