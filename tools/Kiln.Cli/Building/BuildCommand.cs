using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class BuildCommand
{
    public static Command Create()
    {
        var (target, options) = (new BuildTarget(), new BuildOptions());
        var abreast = CommonOptions.Number<int>(
            "--jobs",
            "How many boards to build at once. Default: one for each core.",
            min: 1
        );
        var matrix = new Option<bool>("--matrix")
        {
            Description = "Build nothing, and print the jobs as JSON for a CI service. Default boards: all.",
        };
        var command = new Command("build", "Compile, sign and package an application into a release.")
        {
            target.Words,
            target.Board,
            abreast,
            matrix,
        };
        options.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var (app, named) = target.Read(parsed, parsed.GetValue(matrix) ? "all" : "");
                var order = options.Complete(parsed, named) with { Jobs = parsed.GetValue(abreast) };
                if (parsed.GetValue(matrix))
                {
                    var jobs = order.Plan(parsed.Boards(), parsed.Logger());
                    // One line, since that is what a CI step's output takes.
                    Terminal.Line(
                        new JsonObject
                        {
                            ["include"] = Json.ArrayOf(jobs, job => ToJson(app ?? ".", order.Recipe, job)),
                        }.ToJsonString()
                    );
                    return;
                }

                var pipeline = await BuildOptions.BuildAsync(parsed, order, cancellation);
                if (pipeline.Releases is not [])
                {
                    ReleaseOutput.Show(pipeline.Releases, parsed.WantsJson());
                }

                pipeline.CheckBudgets();
                pipeline.EnsureSuccess();
            }
        );
        return command;
    }

    private static JsonObject ToJson(string app, Recipe recipe, BuildJob job)
    {
        var size = job.Board.IsFlashSizeChosen ? BoardProfile.SizeName(job.Board.Flash.Size) : null;
        string[] arguments =
        [
            "--board",
            job.Board.Name,
            "--type",
            job.Type,
            .. job.Features.SelectMany(feature => new[] { "--with", feature }),
            .. size is null ? [] : new[] { "--flash-size", size },
        ];
        return new()
        {
            ["name"] = $"{recipe.Name}-{job.Board.Name}-{job.Type}",
            ["app"] = app,
            ["board"] = job.Board.Name,
            ["platform"] = job.Board.Platform,
            ["type"] = job.Type,
            ["features"] = new JsonArray([.. job.Features.Select(feature => JsonValue.Create(feature))]),
            ["flashSize"] = size,
            ["args"] = new JsonArray([.. arguments.Select(word => JsonValue.Create(word))]),
        };
    }
}
