using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class LayoutCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "A pm_static or partitions file, a devicetree or overlay, a build folder, or a release.",
        };
        var board = new Option<string?>("--board", "-b")
        {
            Description = "The board whose sizes, pages and reserved areas apply.",
            HelpName = "BOARD",
        };
        var flashSize = BoardOptions.FlashSize();
        var mode = BuildOptions.Text("--mode", "MODE", "MCUboot's swap mode. Default: the build's, else the board's.");
        var against = BuildOptions.Text(
            "--against",
            "FILE",
            "The layout of shipped devices, from which an update must cross."
        );
        var svg = BuildOptions.Text("--svg", "FILE", "Also draw the map into this file.");
        var command = new Command("layout", "Draw a flash layout and check it.")
        {
            file,
            board,
            flashSize,
            mode,
            against,
            svg,
        };
        command.SetAction(parsed =>
        {
            SwapMode? swap = parsed.GetValue(mode) is not { } name
                ? null
                : EnumNames.Parse<SwapMode>(name)
                    ?? throw new InputException(
                        $"--mode takes {string.Join(" or ", EnumNames.All<SwapMode>())}, not '{name}'."
                    );
            var catalog = parsed.Boards();
            var source = LayoutSource.Read(
                parsed.GetValue(file)!,
                catalog,
                parsed.GetValue(board),
                parsed.GetValue(flashSize),
                swap
            );
            var findings = source.Check(
                parsed.GetValue(against) is { } shipped
                    ? LayoutSource.Read(shipped, catalog, parsed.GetValue(board))
                    : null
            );
            var map = new LayoutMap(source.Layout, source.Board);
            if (parsed.GetValue(svg) is { } path)
            {
                ReportFile.Write(path, map.ToSvg());
            }

            if (parsed.WantsJson())
            {
                Terminal.Document(
                    new JsonObject
                    {
                        ["board"] = source.Board?.Name,
                        ["partitions"] = ToJson(source.Layout),
                        ["findings"] = new JsonArray([.. findings.Select(finding => finding.ToJson())]),
                    }
                );
            }
            else
            {
                var verdicts = findings
                    .Select(finding => finding.ToString())
                    .DefaultIfEmpty(source.Layout.Partitions is [] ? "It states no partitions." : "No findings.");
                map.ToLines().Append("").Concat(verdicts).ToList().ForEach(Terminal.Line);
                if (source is { Board: null, Layout.FlashSize: null })
                {
                    Terminal.Note("Pass --board to check it against the chip's size and reserved areas too.");
                }
            }

            return findings.Any(finding => finding.IsError) ? ErrorReport.Failed : 0;
        });
        return command;
    }

    public static JsonArray ToJson(FlashLayout layout) =>
        new([
            .. layout.Partitions.Select(part => new JsonObject
            {
                ["name"] = part.Name,
                ["region"] = part.Region,
                ["address"] = part.Address,
                ["size"] = part.Size,
                ["role"] = EnumNames.Of(part.Role),
            }),
        ]);
}
