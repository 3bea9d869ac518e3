using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class InitCommand
{
    public static Command Create()
    {
        var folder = new Argument<string?>("DIR")
        {
            Description = "The application's folder. Default: the current one.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var sample = new Option<bool>("--sample") { Description = "Start a new application from blinky." };
        var command = new Command("init", "Write the kiln.yml for an existing application.") { folder, sample };
        command.SetAction(parsed =>
        {
            var where = parsed.GetValue(folder) is { Length: > 0 } named ? named : ".";
            var path = parsed.GetValue(sample)
                ? RecipeWriter.WriteSample(where)
                : RecipeWriter.WriteFor(where, parsed.Boards());
            if (parsed.WantsJson())
            {
                Terminal.Document(new JsonObject { ["recipe"] = Path.GetFullPath(path) });
            }
            else
            {
                var board = parsed.GetValue(sample)
                    ? ""
                    : $" --board {Recipe.Resolve(path).Boards.FirstOrDefault("BOARD")}";
                Terminal.Line($"Wrote {path}. Build it with: kiln build{(where == "." ? "" : $" {where}")}{board}");
            }
        });
        return command;
    }
}
