using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

/// <summary><c>kiln flash --smp STEP</c>, for the steps that need no firmware.</summary>
internal static class SmpSteps
{
    public const string Upload = "upload";

    public static readonly string[] Names = ["list", Upload, "test", "confirm", "reset", "erase"];

    public static string Parse(string text) =>
        Names.FirstOrDefault(name => name.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"Unknown step '{text}'.{Spelling.Suggestion(text, Names)} --smp takes {string.Join(", ", Names)}."
        );

    public static async Task RunAsync(string step, PortRequest port, ParseResult parsed, CancellationToken cancellation)
    {
        await using var device = await SmpDevice.ConnectAsync(port, parsed.Logger(), cancellation);
        if (step == "reset")
        {
            PrintReset(device.Name, await device.ResetAsync(cancellation), parsed);
            return;
        }

        var slots = await (
            step switch
            {
                "test" => device.TestAsync(cancellation),
                "confirm" => device.ConfirmAsync(cancellation),
                "erase" => device.EraseAsync(cancellation),
                _ => device.ListAsync(cancellation),
            }
        );
        if (parsed.WantsJson())
        {
            Terminal.Document(
                new JsonObject { ["device"] = device.Name, ["images"] = new JsonArray([.. slots.Select(ToJson)]) }
            );
        }
        else
        {
            Terminal.Table(
                slots.Count == 0
                    ?
                    [
                        ["The device lists no image."],
                    ]
                    :
                    [
                        ["image", "slot", "version", "state", "hash"],
                        .. slots.Select(ToRow),
                    ]
            );
        }
    }

    private static void PrintReset(string device, bool acknowledged, ParseResult parsed)
    {
        if (parsed.WantsJson())
        {
            Terminal.Document(new JsonObject { ["device"] = device, ["acknowledged"] = acknowledged });
        }
        else
        {
            Terminal.Line(
                acknowledged
                    ? $"The device on {device} is resetting."
                    : $"The device on {device} did not acknowledge the reset. It may have reset anyway."
            );
        }
    }

    private static string[] ToRow(SmpSlot slot)
    {
        string?[] state =
        [
            slot.Active ? "active" : null,
            slot.Pending ? "pending" : null,
            slot.Confirmed ? "confirmed" : null,
        ];
        return
        [
            $"{slot.Image}",
            $"{slot.Slot}",
            slot.Version,
            string.Join(", ", state.OfType<string>()),
            slot.Hash ?? "",
        ];
    }

    private static JsonObject ToJson(SmpSlot slot) =>
        new()
        {
            ["image"] = slot.Image,
            ["slot"] = slot.Slot,
            ["version"] = slot.Version,
            ["hash"] = slot.Hash,
            ["active"] = slot.Active,
            ["pending"] = slot.Pending,
            ["confirmed"] = slot.Confirmed,
        };
}
