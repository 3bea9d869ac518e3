using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

internal static class FlashOutput
{
    public static void PrintAll(IReadOnlyList<FlashResult> results, bool uploadOnly)
    {
        foreach (var result in results)
        {
            if (result.Error is { } error)
            {
                (error with { Message = $"{result.Device}: {error.Message}" }).Lines.ToList().ForEach(Terminal.Note);
            }
            else
            {
                Print(result, uploadOnly);
            }
        }

        if (results[0].Device is not null)
        {
            Terminal.Line($"Boards flashed: {results.Count(result => result.Error is null)} of {results.Count}.");
        }
    }

    public static void Print(FlashResult result, bool uploadOnly)
    {
        var plan = result.Plan;
        var route = $"{(plan.Board is null ? "" : $" to {plan.Board}")} with {plan.Method}";
        if (result.Device is not null)
        {
            Terminal.Line($"{(uploadOnly ? "Uploaded" : "Flashed")} {plan.Image}{route} ({result.Device}).");
            Terminal.Table([.. Rows("kept", plan.Kept), .. Rows("destroyed", plan.Destroyed)]);
            return;
        }

        Terminal.Line($"Would flash {plan.Image}{route}.");
        Terminal.Table(
            Rows("erase", plan.Erased)
                .Concat(Rows("write", plan.Written))
                .Concat(Rows("keep", plan.Kept))
                .Concat(Rows("destroy", plan.Destroyed))
        );
        foreach (var (index, step) in plan.Steps.Index())
        {
            Terminal.Line($"{index + 1}. {step.Description}");
            if (step.Command is not null)
            {
                Terminal.Line($"   {step.Command}");
            }

            foreach (var line in step.Script)
            {
                Terminal.Line($"     {line}");
            }
        }
    }

    public static JsonObject ToJson(FlashResult result) =>
        new()
        {
            ["dryRun"] = result.Device is null,
            ["method"] = result.Plan.Method,
            ["image"] = result.Plan.Image,
            ["board"] = result.Plan.Board,
            ["device"] = result.Device ?? result.Plan.Device,
            ["erased"] = ToJson(result.Plan.Erased),
            ["written"] = ToJson(result.Plan.Written),
            ["kept"] = ToJson(result.Plan.Kept),
            ["destroyed"] = ToJson(result.Plan.Destroyed),
            ["steps"] = new JsonArray([.. result.Plan.Steps.Select(ToJson)]),
            ["warnings"] = ToJson(result.Warnings),
            ["backup"] = result.Backup,
            ["error"] = result.Error?.Message,
        };

    public static JsonArray ToJson(ToolCommand command) => ToJson(command.Arguments.Prepend(command.Program));

    private static IEnumerable<string[]> Rows(string verb, IEnumerable<FlashRange> ranges) =>
        ranges.Select(range => (string[])["", verb, $"0x{range.Address:X8}-0x{range.End - 1:X8}", range.Name]);

    private static JsonObject ToJson(FlashStep step) =>
        new()
        {
            ["description"] = step.Description,
            ["command"] = step.Command is { } command ? ToJson(command) : null,
            ["folder"] = step.Command?.WorkingFolder,
            ["script"] = ToJson(step.Script),
        };

    public static JsonArray ToJson(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static JsonArray ToJson(IEnumerable<FlashRange> ranges) =>
        new([
            .. ranges.Select(range => new JsonObject
            {
                ["name"] = range.Name,
                ["address"] = range.Address,
                ["size"] = range.Size,
            }),
        ]);
}
