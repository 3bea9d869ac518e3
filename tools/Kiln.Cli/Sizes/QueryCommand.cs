using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal static class QueryCommand
{
    public static Command Create()
    {
        var command = new Command("query", "Ask a size database what the Matter SDK's gh_db_query.py asks.");
        const string Section = "PLATFORM,CONFIG,TARGET,SECTION";
        var path = command.Database("The SQLite database.").Needed();
        var platforms = command.Switch("--query-platforms", "List the platforms.", "--platforms");
        var targets = command.Text(
            "--query-platform-targets",
            "PLATFORM",
            "List a platform's configs and targets.",
            "--platform-targets"
        );
        var sections = command.Text(
            "--query-platform-sections",
            "PLATFORM",
            "List a platform's sections and regions.",
            "--platform-sections"
        );
        var buildSizes = command.Text(
            "--query-build-sizes",
            "PLATFORM,CONFIG,TARGET",
            "List every size of each build."
        );
        var sizes = command.Text(
            "--query-section-sizes",
            Section,
            "List one section's or region's size in each build."
        );
        var changes = command.Text(
            "--query-section-changes",
            Section,
            "List how it differs from the parent's in each build."
        );
        var allChanges = command.Switch("--query-all-changes", "List that for everything.");
        var increases = command.Increases("List only the changes above this. By itself, of everything.");
        var where = command.Text("--where", "SQL", "A condition, such as \"event = 'push'\".", "--query-where");
        var order = command.Text("--order", "SQL", "The columns to sort by, such as \"change DESC\".", "--query-order");
        var limit = command.Number<int>("--limit", "The most rows to list.", "--query-limit");
        var (format, output) = (command.Format("text"), command.OutputFile());
        command.SetAction(parsed =>
        {
            var shape = parsed.FormatOf(format) ?? TableFormat.Text;
            using var database = SizeDatabase.Open(parsed.GetValue(path)!);
            var queries = new SizeQueries(database, parsed.Logger())
            {
                Increases = parsed.GetValue(increases),
                Where = parsed.GetValue(where),
                Order = parsed.GetValue(order),
                Limit = parsed.LimitOf(limit),
            };
            SizeTable[] Ask(Option<string?> option, Func<string, SizeTable> query) =>
                parsed.GetValue(option) is { } value ? [query(value)] : [];

            // In the SDK's order, by which the JSON's frames are numbered.
            SizeTable[] tables =
            [
                .. parsed.GetValue(platforms) ? new[] { queries.Platforms() } : [],
                .. Ask(targets, queries.PlatformTargets),
                .. Ask(sections, queries.PlatformSections),
                .. Ask(sizes, queries.SectionSizes),
                .. Ask(changes, queries.SectionChanges),
                .. parsed.GetValue(allChanges) ? new[] { queries.AllChanges() } : [],
                .. Ask(buildSizes, queries.BuildSizes),
            ];
            tables =
                tables is not [] ? tables
                : parsed.GetResult(increases) is { Implicit: false } ? [queries.AllChanges()]
                : throw new InputException("Name a query, such as --query-platforms. See 'kiln size query --help'.");
            parsed.Write(output, shape.Write(tables));
        });
        return command;
    }
}
