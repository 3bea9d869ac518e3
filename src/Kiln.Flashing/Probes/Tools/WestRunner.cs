using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>One image's folder in a west build, and the runner to use there.</summary>
/// <param name="Workspace">A folder from which west finds the workspace that made the build.</param>
internal sealed record WestRunner(string Folder, string Name, string Workspace)
{
    // The others erase a locked chip or the gaps in an image, or do not verify.
    private static readonly string[] Safe = [Nrfutil.Program, Nrfjprog.Program];
    private static readonly string[] Destructive = ["--erase", "--recover", "--chiperase", "--chip-erase"];

    public static WestRunner Find(ProbeTarget target, ChipCore core)
    {
        var root = Path.GetFullPath(
            target.Request.BuildFolder is { Length: > 0 } given
                ? given
                : throw new InputException(
                    "--via west needs --build-dir: a west build for this board, whose runner it uses."
                )
        );
        var board = target.Image.Board;

        // A runner takes the family and the core from its image's configuration. At the top of a sysbuild there is none.
        var chip = $"CONFIG_SOC_{board.Chip.Split('-')[0].ToUpperInvariant()}";
        var folder = (
            Directory.Exists(root) ? Directory.GetDirectories(root).Order(StringComparer.Ordinal).Prepend(root) : []
        )
            .Where(image => File.Exists(RunnersOf(image)) && File.Exists(ConfigOf(image)))
            .FirstOrDefault(image =>
                TextInput
                    .Read(ConfigOf(image))
                    .Split('\n')
                    .Select(line => line.Trim())
                    .Where(line =>
                        line.StartsWith(chip, StringComparison.Ordinal) && line.EndsWith("=y", StringComparison.Ordinal)
                    )
                    .ToList()
                    is { Count: > 0 } chosen
                && chosen.Any(line => line.Contains("CPUNET", StringComparison.Ordinal)) == (core == ChipCore.Network)
            )
            ?? throw new InputException(
                $"{root} has no west build for the {core.ToString().ToLowerInvariant()} core of an {board.Chip}. "
                    + $"Name one with --build-dir{OrAnother(board)}."
            );

        var file = YamlFile.Read(RunnersOf(folder)).AsMap();
        var listed = Safe.Intersect(file.Require("runners").AsList().Select(runner => runner.AsText())).ToList();
        var name = listed.FirstOrDefault(runner => target.Request.Tools.Find(runner) is not null)
            ?? listed.FirstOrDefault()
            ?? throw new FlashRefusedException(
                $"{RunnersOf(folder)} lists neither nrfutil nor nrfjprog, the only runners that Kiln knows to keep "
                    + $"factory data. Use another --via."
            );
        if (
            file["args"]
                ?.AsMap()[name]
                ?.AsList()
                .FirstOrDefault(word =>
                    Destructive.Any(flag => word.AsText().Contains(flag, StringComparison.Ordinal))
                ) is
            { } erases
        )
        {
            throw new FlashRefusedException(
                $"{RunnersOf(folder)} gives {name} the option {erases.AsText()}, so it could erase more than the "
                    + $"plan says. Use --via {name}."
            );
        }

        return new(folder, name, ZephyrOf(folder) ?? folder);
    }

    private static string OrAnother(BoardProfile board) =>
        board.FlashMethods.FirstOrDefault(method => method != MethodNames.West) is { } other
            ? $", or use --via {other}"
            : "";

    private static string RunnersOf(string image) => Path.Join(image, "zephyr", "runners.yaml");

    private static string ConfigOf(string image) => Path.Join(image, "zephyr", ".config");

    private static string? ZephyrOf(string image) =>
        Path.Join(image, "CMakeCache.txt") is var cache && File.Exists(cache)
            ? TextInput
                .Read(cache)
                .Split('\n')
                .Where(line => line.StartsWith("ZEPHYR_BASE:", StringComparison.Ordinal))
                .Select(line => line.Split('=', 2)[^1].Trim())
                .FirstOrDefault(Directory.Exists)
            : null;
}
