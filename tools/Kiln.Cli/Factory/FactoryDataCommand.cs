using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Images;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Factory;

internal static class FactoryDataCommand
{
    public static Command Create() =>
        new("factory-data", "Make and show the partition that gives each unit its identity.") { CreateBatch(), Show() };

    private static Command CreateBatch()
    {
        var command = new Command(
            "create",
            "Make the partition for one unit or a batch, with a table and a sheet of labels."
        );
        var output = command.Text("--out", "DIR", "A new folder. Default: factory-data.", "-o");
        var flags = new FactoryFlags(command);
        command.SetAction(
            (parsed, cancellation) =>
                Task.Run(
                    () =>
                        Print(
                            FactoryBatch.Create(
                                flags.Read(parsed),
                                parsed.GetValue(output) ?? "factory-data",
                                cancellation
                            ),
                            parsed.WantsJson()
                        ),
                    cancellation
                )
        );
        return command;
    }

    private static Command Show()
    {
        var command = new Command("show", "Show and check the factory data in a BIN or HEX file.");
        var file = command.Positional<string>("FILE", "A partition, or a flash image that holds one.");
        var passcode = command.Switch(
            "--show-passcode",
            "Also print the passcode and its verifier. Keys are never printed."
        );
        command.SetAction(parsed =>
        {
            var path = parsed.GetValue(file)!;
            InspectCommand.Print(
                Inspector.Inspect(path, new() { ShowPasscodes = parsed.GetValue(passcode) }).Find("factory-data")
                    ?? throw new InputException($"{path} holds no factory data."),
                parsed.WantsJson()
            );
        });
        return command;
    }

    private static void Print(FactoryBatch batch, bool json)
    {
        if (batch.IsDevelopment)
        {
            Terminal.Warn(
                "The attestation is for development, under the Matter SDK's test authority. For devices that you ship, pass --pai-cert."
            );
        }

        if (json)
        {
            Terminal.Document(
                new JsonObject
                {
                    ["folder"] = batch.Folder,
                    ["development"] = batch.IsDevelopment,
                    ["units"] = new JsonArray([.. batch.Units.Select(ToJson)]),
                }
            );
            return;
        }

        Terminal.Line($"{batch.Units.Count:N0} {(batch.Units.Count == 1 ? "unit" : "units")} in {batch.Folder}");
        Terminal.Table([
            [
                "",
                $"{batch.Units[0].Folder}/factory_data.hex",
                "the partition; one folder a unit, with a .bin beside it",
            ],
            ["", FactoryBatch.TableName, "serial numbers and pairing codes"],
            ["", FactoryBatch.LabelsName, "QR codes to print"],
        ]);
    }

    private static JsonObject ToJson(FactoryUnit unit) =>
        new()
        {
            ["serialNumber"] = unit.SerialNumber,
            ["discriminator"] = unit.Code.Discriminator,
            ["passcode"] = unit.Code.Passcode,
            ["qrCode"] = unit.Code.QrCode,
            ["manualCode"] = unit.Code.ManualCode,
            ["folder"] = unit.Folder,
        };
}
