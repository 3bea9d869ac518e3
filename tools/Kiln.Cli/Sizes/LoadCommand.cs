using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

internal static class LoadCommand
{
    public static Command Create()
    {
        var command = new Command("load", "Add size records to a database, from files or from GitHub.");
        var files = command.Records();
        var path = command.Database("The SQLite database, which is made if need be.").Needed();
        var events = new Option<string[]>("--event", "--github-event")
        {
            Description = "The events whose artifacts to load, separated by commas. Default: push.",
            HelpName = "EVENT",
        };
        command.Add(events);
        var options = new GitHubOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using var github = options.Open(parsed);
                var records = (parsed.GetValue(files) ?? []).SelectMany(SizeFiles.Read).ToList();
                if (records is [] && github is null)
                {
                    throw new InputException("Name the files to load, or a repository with --repo.");
                }

                using var database = SizeDatabase.Create(parsed.GetValue(path)!);
                var builds = database.Add(records, logger: parsed.Logger());
                var loader = github is null ? null : options.Loader(parsed, github, database);
                if (loader is not null)
                {
                    await loader.LoadAsync(
                        BuildOptions.Items(parsed, events) is [_, ..] named ? named : [Commit.PushEvent],
                        cancellation
                    );
                    builds += loader.Count.Builds;
                }

                Show(parsed, builds, loader?.Count);
            }
        );
        return command;
    }

    private static void Show(ParseResult parsed, LoadCount builds, ArtifactCount? artifacts) =>
        parsed.Result(
            new JsonObject
            {
                ["added"] = builds.Added,
                ["known"] = builds.Known,
                ["artifacts"] = artifacts is null
                    ? null
                    : new JsonObject
                    {
                        ["loaded"] = artifacts.Loaded,
                        ["known"] = artifacts.Known,
                        ["expired"] = artifacts.Expired,
                        ["unreadable"] = artifacts.Unreadable,
                    },
            },
            () =>
            {
                if (artifacts is var (loaded, known, expired, unreadable, _))
                {
                    Terminal.Line(
                        $"Artifacts: {loaded:N0} loaded, {known:N0} known, {expired:N0} expired, {unreadable:N0} unreadable"
                    );
                }

                Terminal.Line($"Builds: {builds.Added:N0} added, {builds.Known:N0} known");
            }
        );
}
