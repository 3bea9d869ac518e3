using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

internal static class CatalogCommand
{
    public static Command Create() =>
        new("catalog", "Keep the images that are published to devices.") { Add(), List(), Withdraw(), Export() };

    private static Command Add()
    {
        var command = new Command(
            "add",
            "Verify and publish .ota files or releases. A release must pass the upgrade check."
        );
        var paths = command.Positional<string[]>("FILE|DIR", ".ota files, releases, or folders that hold them.");
        paths.Arity = ArgumentArity.OneOrMore;
        var overrides = new Option<string[]>("--override")
        {
            Description = "Accept this finding of the upgrade check.",
            HelpName = "FINDING",
        };
        command.Add(overrides);
        return WithCatalog(command, (parsed, catalog) =>
            Print(
                parsed,
                [
                    .. parsed
                        .GetValue(paths)!
                        .SelectMany(path => catalog.Add(path, parsed.GetValue(overrides), parsed.Logger())),
                ]
            )
        );
    }

    private static Command List() =>
        WithCatalog(new("list", "List the published images."), (parsed, catalog) => Print(parsed, catalog.Entries));

    private static Command Withdraw()
    {
        var command = new Command("withdraw", "Stop offering an image. A running provider follows within a second.");
        var which = command.Positional<string>("IMAGE", "Its version, the start of its hash, or its file.");
        var reason = command.Text("--reason", "TEXT", "What to record as the reason.");
        var undo = command.Switch("--undo", "Offer it again.");
        return WithCatalog(command, (parsed, catalog) =>
        {
            var why = parsed.GetValue(undo) ? null : parsed.GetValue(reason) ?? "by hand";
            var sha256 = catalog.Withdraw(parsed.GetValue(which)!, why);
            parsed.Result(new JsonObject { ["sha256"] = sha256, ["withdrawn"] = why }, () =>
                Terminal.Line($"{sha256[..12]} is {(why is null ? "offered again" : "withdrawn")}.")
            );
        });
    }

    private static Command Export()
    {
        var command = new Command(
            "export",
            "Write the images with the model-version JSON of the Distributed Compliance Ledger."
        );
        var folder = command.Positional<string>(
            "DIR",
            "Such as the --ota-provider-dir of Home Assistant's Matter server."
        );
        var url = command.Text("--base-url", "URL", "Where the files will be hosted. Default: beside the JSON.");
        var board = command.Text("--board", "BOARD", "Leave out the releases of other boards.");
        return WithCatalog(command, (parsed, catalog) =>
        {
            var only = parsed.GetValue(board) is { } name ? parsed.Boards().Get(name).Name : null;
            var files = ModelVersions.Export(catalog, parsed.GetValue(folder)!, parsed.GetValue(url), only);
            parsed.Result(new JsonObject { ["files"] = Json.Texts(files) }, () =>
                files.DefaultIfEmpty("No image is offered.").ToList().ForEach(Terminal.Line)
            );
        });
    }

    private static Command WithCatalog(Command command, Action<ParseResult, ImageCatalog> action)
    {
        command.SetAction(parsed =>
        {
            using var ledger = new Ledger(parsed.State());
            action(parsed, new ImageCatalog(ledger));
        });
        return command;
    }

    private static void Print(ParseResult parsed, IReadOnlyList<CatalogEntry> entries) =>
        parsed.Result(new JsonObject { ["images"] = Json.ArrayOf(entries, ToJson) }, () => Terminal.Table(
                entries.Count == 0
                    ?
                    [
                        ["Nothing is published."],
                    ]
                    : entries.Select(ToRow).Prepend(["HASH", "VENDOR", "PRODUCT", "VERSION", "BOARD", "BYTES", "STATE"])
            ));

    private static string[] ToRow(CatalogEntry entry) =>
        [
            entry.Sha256[..12],
            $"0x{entry.VendorId:X4}",
            $"0x{entry.ProductId:X4}",
            $"{entry.SoftwareVersionString} ({entry.SoftwareVersion})",
            entry.Board ?? "",
            $"{entry.Size:N0}",
            entry.Withdrawal is { } reason ? $"withdrawn: {reason}" : "offered",
        ];

    private static JsonObject ToJson(CatalogEntry entry) =>
        new()
        {
            ["sha256"] = entry.Sha256,
            ["vendorId"] = entry.VendorId,
            ["productId"] = entry.ProductId,
            ["softwareVersion"] = entry.SoftwareVersion,
            ["softwareVersionString"] = entry.SoftwareVersionString,
            ["board"] = entry.Board,
            ["size"] = entry.Size,
            ["added"] = entry.Added,
            ["withdrawn"] = entry.Withdrawal,
        };
}
