using System.CommandLine;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal static class RecordCommand
{
    public static Command Create()
    {
        var command = new Command("record", "Write a build's sizes in the JSON of the Matter SDK's gh_sizes.py.");
        var platform = command.Positional<string>("PLATFORM", "Such as nrfconnect or telink.");
        var config = command.Positional<string>("CONFIG", "The board, and whatever else sets the build apart.");
        var target = command.Positional<string>("TARGET", "The application.");
        var elf = command.Positional<string>("ELF", "An ELF file, or the folder of a release.");
        var output = command.Positional<string?>(
            "OUT",
            "A file, or a folder if it exists or ends in a slash. Default: beside the ELF, or for a release here."
        );
        output.Arity = ArgumentArity.ZeroOrOne;
        var sdkTotals = command.Switch(
            "--sdk-totals",
            "Count as the Matter SDK's scripts do, to continue a history that they began."
        );
        var hash = command.Text(
            "--hash",
            "HASH",
            "The commit. Default, as for the next five: from GitHub Actions or git."
        );
        var parent = command.Text("--parent", "HASH", "The commit to compare with.");
        var pullRequest = command.Number<int>("--pr", "The pull request's number.");
        var trigger = command.Text("--event", "NAME", "push, pull_request or another GitHub event.");
        var reference = command.Text("--ref", "REF", "The branch or tag.");
        var time = command.Number<uint>("--timestamp", "In seconds since 1970.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string? Given(Option<string?> option) =>
                    parsed.GetValue(option)?.Trim() is { Length: > 0 } text ? text : null;
                var program = SizeAnalysis.Load(parsed.GetValue(elf)!);
                var given = new Commit
                {
                    Hash = Given(hash),
                    Parent = Given(parent),
                    PullRequest = parsed.GetValue(pullRequest) ?? 0,
                    Event = Given(trigger),
                    Ref = Given(reference),
                    Time = parsed.GetValue(time) ?? 0,
                };
                var record = SizeRecord.Of(
                    new(parsed.GetValue(platform)!, parsed.GetValue(config)!, parsed.GetValue(target)!),
                    await new CommitFinder(Environment.CurrentDirectory).FindAsync(given, cancellation),
                    program,
                    parsed.GetValue(sdkTotals),
                    parsed.GetValue(sdkTotals) && program.Release is { } release
                        ? parsed.Boards().Find(release.Board)
                        : null
                );
                // A release's folder is replaced by the next build.
                var beside = program.Release is null ? Path.GetDirectoryName(program.Elf.Name) : null;
                var path = record.Write(parsed.GetValue(output) ?? Path.Join(beside, record.FileName));
                if (!record.Commit.IsComplete)
                {
                    Terminal.Warn(
                        "The commit or its parent is not known, so no database takes this record. Run this in a git checkout, or pass --hash and --parent."
                    );
                }

                var totals = string.Join(", ", record.Regions.Select(region => $"{region.Name} {region.Size:N0}"));
                parsed.Result(record.ToJson().With("file", path), () => Terminal.Line($"{path}: {totals}"));
            }
        );
        return command;
    }
}
