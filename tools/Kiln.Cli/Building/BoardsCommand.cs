using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;

namespace Kiln.Cli.Building;

internal static class BoardsCommand
{
    public static Command Create()
    {
        var command = new Command("boards", "List the boards that Kiln builds for.");
        command.SetAction(parsed =>
        {
            var boards = parsed.Boards().All;
            if (parsed.WantsJson())
            {
                Terminal.Document(new JsonObject { ["boards"] = new JsonArray([.. boards.Select(ToJson)]) });
            }
            else
            {
                Terminal.Table(
                    boards.Select(ToRow).Prepend(["BOARD", "FLASH", "RAM", "LARGEST IMAGE", "UPDATE", "DESCRIPTION"])
                );
            }
        });
        return command;
    }

    private static long? LargestImage(BoardProfile board) =>
        board is { CanUpdate: true, Boot: { } boot } ? SlotCapacity.Of(board.Layout, boot).Bytes : null;

    private static string? SwapMode(BoardProfile board) => board.Boot is { } boot ? EnumNames.Of(boot.SwapMode) : null;

    private static string[] ToRow(BoardProfile board) =>
        [
            board.Name,
            $"{board.Flash.Size >> 10} KiB",
            $"{board.Ram.Size >> 10} KiB",
            $"{LargestImage(board):N0}",
            SwapMode(board) ?? "none",
            board.Description,
        ];

    private static JsonObject ToJson(BoardProfile board) =>
        new()
        {
            ["name"] = board.Name,
            ["description"] = board.Description,
            ["chip"] = board.Chip,
            ["zephyrName"] = board.ZephyrName,
            ["legacyZephyrName"] = board.LegacyZephyrName,
            ["flashSize"] = board.Flash.Size,
            ["flashSizes"] = new JsonArray([
                .. board.FlashSizes.DefaultIfEmpty(board.Flash.Size).Select(size => JsonValue.Create(size)),
            ]),
            ["ramSize"] = board.Ram.Size,
            ["swapMode"] = SwapMode(board),
            ["largestImage"] = LargestImage(board),
            ["flashMethods"] = new JsonArray([.. board.FlashMethods.Select(method => JsonValue.Create(method))]),
        };
}
