using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Ota;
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
            var release = Release.Load(parsed.GetValue(folder)!);
            var shipped = parsed.GetValue(against) is { } path
                ? Release.Load(path)
                : new Catalog(parsed.State()).LastBefore(release);
            var check = UpgradeCheck.Run(release, shipped, BuildOptions.Items(parsed, accept));
            if (parsed.WantsJson())
            {
                Terminal.Document(
                    new JsonObject
                    {
                        ["release"] = release.Folder,
                        ["against"] = shipped?.Folder,
                        ["passed"] = check.Errors is [],
                        ["findings"] = new JsonArray([.. check.Findings.Select(finding => ToJson(finding, check))]),
                    }
                );
            }
            else
            {
                Print(check);
            }

            check.EnsurePassed();
        });
        return command;
    }

    private static JsonObject ToJson(Finding finding, UpgradeCheck check)
    {
        var json = finding.ToJson();
        json["overridden"] = check.IsOverridden(finding);
        return json;
    }

    // The errors are left to the exception, which ends the command.
    private static void Print(UpgradeCheck check)
    {
        foreach (var finding in check.Findings.Except(check.Errors))
        {
            Terminal.Line(finding.IsError ? $"overridden [{finding.Id}]: {finding.Message}" : finding.ToString());
        }

        if (check.Errors is [])
        {
            var name = $"{check.Release.App} {check.Release.Version} for {check.Release.Board}";
            Terminal.Line(
                check.Shipped is { } shipped
                    ? $"{name} passes as an update from {shipped.Version}."
                    : $"{name} passes by itself. Nothing is published before it: name what you have shipped with --against."
            );
        }
    }
}
