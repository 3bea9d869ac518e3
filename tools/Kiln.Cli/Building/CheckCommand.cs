using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Pipeline;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class CheckCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("RELEASE") { Description = "The folder of the new release." };
        var against = BuildOptions.Text(
            "--against",
            "SHIPPED",
            "The release that devices run. Default: the last published one of this board and product."
        );
        var accept = BuildOptions.List(
            "--override",
            "FINDING",
            "Accept these errors, and record that in release.json."
        );
        var command = new Command("check", "Check that devices in the field could take a release as an update.")
        {
            folder,
            against,
            accept,
        };
        command.SetAction(parsed =>
        {
            var pipeline = ReleasePipeline.Of([Release.Load(parsed.GetValue(folder)!)], null, parsed.State());
            pipeline.Check(parsed.GetValue(against), BuildOptions.Items(parsed, accept));
            if (pipeline.Runs[0].Check is { } check)
            {
                parsed.Result(ToJson(check), () => check.Report().ToList().ForEach(Terminal.Line));
            }

            pipeline.EnsureSuccess();
        });
        return command;
    }

    private static JsonObject ToJson(UpgradeCheck check) =>
        new()
        {
            ["release"] = check.Release.Folder,
            ["against"] = check.Shipped?.Folder,
            ["passed"] = check.Errors is [],
            ["findings"] = Json.ArrayOf(check.Findings, finding => ToJson(finding, check)),
        };

    private static JsonObject ToJson(Finding finding, UpgradeCheck check)
    {
        var json = finding.ToJson();
        json["overridden"] = check.IsOverridden(finding);
        return json;
    }
}
