using System.CommandLine;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>Tab completion. A shell's script asks this program, so it never goes out of date.</summary>
internal static class Completion
{
    /// <summary>The first argument of a script's question. The words before the cursor follow it.</summary>
    public const string Request = "--complete-after";

    private static readonly string[] Shells = ["bash", "zsh", "fish", "powershell"];

    public static Command Create()
    {
        var command = new Command("completion", "Print a script that teaches a shell to complete kiln's commands.");
        var shell = command.Positional<string>(
            "SHELL",
            "bash, zsh, fish or powershell. The script says where it goes."
        );
        command.SetAction(parsed =>
        {
            var name = parsed.GetRequiredValue(shell).ToLowerInvariant();
            var script = Shells.Contains(name)
                ? Embedded.Text($"kiln.{(name == "powershell" ? "ps1" : name)}")
                : throw new InputException($"There is no script for '{name}', only for {string.Join(", ", Shells)}.");
            parsed.Result(new System.Text.Json.Nodes.JsonObject { ["script"] = script }, () =>
                Console.Out.Write(script)
            );
        });
        return command;
    }

    /// <summary>The words that may follow. The shell picks those that fit, and offers files if none does.</summary>
    public static IEnumerable<string> Candidates(Command root, string[] typed)
    {
        var command = typed.Aggregate(root, (parent, word) =>
            parent.Subcommands.FirstOrDefault(sub => sub.Name == word || sub.Aliases.Contains(word)) ?? parent
        );
        List<Option> options = [.. command.Options.Union(root.Options.Where(option => option.Recursive))];
        var open = typed is [.., var last]
            ? options.Find(option => option.Name == last || option.Aliases.Contains(last))
            : null;
        return open is { Arity.MaximumNumberOfValues: > 0 } && open.ValueType != typeof(bool)
            ? ValuesOf(open)
            :
            [
                .. command.Subcommands.Select(sub => sub.Name),
                .. command.Name == "completion" ? Shells : [],
                .. options.Where(option => !option.Hidden).Select(option => option.Name),
            ];
    }

    private static IEnumerable<string> ValuesOf(Option option) =>
        option.HelpName switch
        {
            "BOARD" => BoardCatalog.Load(StateFolder.Resolve()).All.Select(board => board.Name),
            { } choices when choices.Contains('|') => choices.Split('|').Where(choice => !choice.All(char.IsUpper)),
            _ => [],
        };
}
