using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class BuildCommand
{
    public static Command Create()
    {
        var words = new Argument<string[]>("APP")
        {
            Description =
                "A folder with a kiln.yml, or a bundled recipe such as blinky. Default: the current folder. "
                + "Words after -- go to CMake.",
        };
        var board = new Option<string[]>("--board", "-b")
        {
            Description = "Boards separated by commas, or all. 'kiln boards' lists them.",
            HelpName = "BOARD",
        };
        var options = new BuildOptions();
        var command = new Command("build", "Compile, sign and package an application into a release.") { words, board };
        options.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                // The parser gives the words on both sides of -- to the same argument.
                var all = parsed.GetValue(words) ?? [];
                var forCMake = parsed.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1).Count();
                if (all[..^forCMake] is [_, var extra, ..])
                {
                    throw new InputException(
                        $"Unexpected '{extra}'. Name one application, put commas between boards, and put CMake's "
                            + "arguments after --."
                    );
                }

                var recipe = Recipe.Resolve(all[..^forCMake].FirstOrDefault());
                var boards = recipe.SelectBoards(string.Join(',', parsed.GetValue(board) ?? []), parsed.Boards());
                var releases = await options.BuildAsync(parsed, recipe, boards, all[^forCMake..], cancellation);
                if (parsed.WantsJson())
                {
                    Terminal.Document(new JsonObject { ["releases"] = new JsonArray([.. releases.Select(ToJson)]) });
                }
                else
                {
                    releases.ForEach(Print);
                }
            }
        );
        return command;
    }

    private static JsonObject ToJson(Release release)
    {
        var json = release.ToJson();
        json.Insert(0, "folder", release.Folder);
        return json;
    }

    private static void Print(Release release)
    {
        var relative = Path.GetRelativePath(Environment.CurrentDirectory, release.Folder);
        var folder = relative.StartsWith("..", StringComparison.Ordinal) ? release.Folder : relative;
        Terminal.Line($"{release.App} {release.Version} for {release.Board}: {folder}");
        Terminal.Table(Facts(release).Select(fact => new[] { "", fact.Name, fact.Text }));
    }

    private static IEnumerable<(string Name, string Text)> Facts(Release release)
    {
        var ids = $"vendor 0x{release.VendorId:X4}, product 0x{release.ProductId:X4}";
        yield return ("matter", $"{ids}, version 0x{release.SoftwareVersion:X8}");
        if (release is { UpdateImage: { } image, Boot: { } boot, Key: { } key })
        {
            var room = SlotCapacity.Of(release.Layout, boot).Bytes;
            var size = $"{image.Size:N0} of {room:N0} bytes ({100.0 * image.Size / room:0.0}%)";
            yield return ("image", $"{size} at 0x{image.Address:X}, {EnumNames.Of(boot.SwapMode)}");
            yield return ("key", $"{key.Type} {key.Hash[..16]}{(key.IsDevelopment ? " (development key)" : "")}");
            yield return (
                "bootloader",
                release.Bootloader is null
                    ? "not built: the board needs an MCUboot that holds this key"
                    : "built, holds this key"
            );
        }

        yield return ("files", string.Join(", ", release.Files.Select(file => file.Name)));
    }
}
