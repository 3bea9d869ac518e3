using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;

namespace Kiln.Cli.Building;

internal static class BoardOptions
{
    /// <summary>The bundled boards and the user's own.</summary>
    public static BoardCatalog Boards(this ParseResult parsed) => BoardCatalog.Load(parsed.State());

    public static Option<long?> FlashSize() =>
        new("--flash-size")
        {
            Description = "1m, 2m or 4m, for a board that comes with several. Default: the board's usual one.",
            HelpName = "SIZE",
            CustomParser = result =>
            {
                if (Numbers.TryParseSize(result.Tokens[^1].Value, out var size) && size is >= 1024 and <= uint.MaxValue)
                {
                    return (long)size;
                }

                result.AddError($"--flash-size takes a size such as 2m, not '{result.Tokens[^1].Value}'.");
                return null;
            },
        };
}
