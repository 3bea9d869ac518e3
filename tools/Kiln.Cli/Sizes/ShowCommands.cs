using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal static class ShowCommands
{
    private const int UsualTop = 20;

    public static Command Show()
    {
        var command = new Command("show", "Show a program's flash and RAM, and a release's headroom.");
        var path = command.Positional<string>("ELF|RELEASE", "An ELF file, or the folder of a release.");
        var (by, top) = (By(command, "section"), Top(command));
        var map = command.Text(
            "--map",
            "FILE",
            "The linker's map, for --by library. Default: the ELF's name with .map."
        );
        var html = command.Text("--html", "FILE", "Also write a page with a treemap and the flash map.");
        var history = command.Database("A size database, whose history goes into the page.");
        command.SetAction(parsed =>
        {
            var groupings = Groupings(parsed, by, [Grouping.Section]);
            if (parsed.GetValue(map) is not null && !groupings.Contains(Grouping.Library))
            {
                Terminal.Warn("--map is used only with --by library.");
            }

            var page = parsed.GetValue(html);
            using var database =
                parsed.GetValue(history) is not { } file ? null
                : page is null ? throw new InputException("--db is for the history in a page. Add --html FILE.")
                : SizeDatabase.Open(file);
            var program = SizeAnalysis.Load(parsed.GetValue(path)!, parsed.GetValue(map), parsed.Logger());
            var rooms = program.Release is { } release ? Headroom.Of(release, parsed.Boards()) : [];
            var tables = groupings.ConvertAll(grouping => (grouping, program.Rows(grouping, TopOf(parsed, top))));
            if (page is not null)
            {
                SizePage.Write(page, [program], program.Release is null ? new([]) : parsed.Boards(), database);
            }

            if (parsed.WantsJson())
            {
                Terminal.Document(
                    Breakdowns.Add(Describe(program).With("headroom", Json.ArrayOf(rooms, Describe)), tables)
                );
                return;
            }

            Terminal.Line($"{program.Title}: {program.Total.Flash:N0} bytes of flash, {program.Total.Ram:N0} of RAM");
            rooms.ToList().ForEach(room => Terminal.Line(room.ToString()));
            Breakdowns.Print(tables, program.Total, "N0");
        });
        return command;
    }

    public static Command Diff()
    {
        var command = new Command("diff", "Show what grew and what shrank between two programs.");
        var first = command.Positional<string>("A", "The earlier ELF file or release.");
        var second = command.Positional<string>("B", "The later one.");
        var (by, top) = (By(command, "section,symbol"), Top(command));
        command.SetAction(parsed =>
        {
            const string Signed = "+#,0;-#,0;0";
            var groupings = Groupings(parsed, by, [Grouping.Section, Grouping.Symbol]);
            SizeAnalysis Load(Argument<string> path) =>
                SizeAnalysis.Load(parsed.GetValue(path)!, null, parsed.Logger());
            var (before, after) = (Load(first), Load(second));
            var change = after.Total - before.Total;
            var tables = groupings.ConvertAll(grouping =>
                (grouping, SizeDiff.Rows(before, after, grouping, TopOf(parsed, top)))
            );
            if (parsed.WantsJson())
            {
                var totals = new JsonObject
                {
                    ["before"] = Describe(before),
                    ["after"] = Describe(after),
                    ["flash"] = change.Flash,
                    ["ram"] = change.Ram,
                };
                Terminal.Document(Breakdowns.Add(totals, tables));
                return;
            }

            Terminal.Line($"From {before.Title} to {after.Title}");
            Terminal.Line(
                $"flash {before.Total.Flash:N0} to {after.Total.Flash:N0}, RAM {before.Total.Ram:N0} to {after.Total.Ram:N0}"
            );
            Breakdowns.Print(tables, change, Signed);
        });
        return command;
    }

    private static Option<string[]> By(Command command, string usual) =>
        command.With(
            BuildOptions.List(
                "--by",
                "GROUP",
                $"region, section, symbol, file or library, or several with commas. Default: {usual}."
            )
        );

    private static Option<int?> Top(Command command) =>
        command.Number<int>("--top", "How many of the largest to list; 0 for all. Default: 20, and with --json all.");

    private static int TopOf(ParseResult parsed, Option<int?> top) =>
        parsed.GetValue(top) ?? (parsed.WantsJson() ? 0 : UsualTop);

    private static List<Grouping> Groupings(ParseResult parsed, Option<string[]> by, List<Grouping> usual)
    {
        static Grouping Parse(string name) =>
            EnumNames.Parse<Grouping>(name)
            ?? throw new InputException(
                $"--by takes {string.Join(", ", EnumNames.All<Grouping>())}, not '{name}'.{Spelling.Suggestion(name, EnumNames.All<Grouping>())}"
            );
        return BuildOptions.Items(parsed, by) is [_, ..] names ? [.. names.Select(Parse).Distinct()] : usual;
    }

    private static JsonObject Describe(SizeAnalysis program) =>
        new()
        {
            ["file"] = program.Elf.Name,
            ["release"] = program.Release?.Folder,
            ["flash"] = program.Total.Flash,
            ["ram"] = program.Total.Ram,
        };

    private static JsonObject Describe(Headroom room) =>
        new()
        {
            ["image"] = room.Image,
            ["size"] = room.Size,
            ["capacity"] = room.Capacity,
            ["free"] = room.Free,
            ["limit"] = room.Limit,
        };
}
