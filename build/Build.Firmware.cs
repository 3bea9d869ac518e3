using Kiln.Core;
using Kiln.Pipeline;
using Nuke.Common;

namespace Kiln.Graph;

/// <summary>Compile → Sign → Package → Flash | Size | Check → Update | Publish → Serve, over one pipeline.</summary>
internal sealed partial class Build
{
    private const string BoardIsLeft = "a board is left";

    private static ReleasePipeline? _pipeline;

    [Parameter("Check, Publish, Update: errors of the upgrade check to accept, separated by commas")]
    public string? Override { get; set; }

    [TypedParameter(
        "Check, Publish, Update: the release that devices run, with {board} for the board. Default: the last published"
    )]
    public string? Against { get; set; }

    public Target Compile =>
        _ =>
            _.Description("Compiles the application for each board")
                .OnlyWhenDynamic(() => IsWanted(nameof(Compile)), "this run compiles")
                .ProceedAfterFailure()
                .Executes(
                    BoardStep(async () =>
                    {
                        if (Release is not null)
                        {
                            throw new InputException("--release names what is built already. Leave it out to compile.");
                        }

                        // A wrong option should not cost a build.
                        if (Runs(nameof(Update)))
                        {
                            await DevicesAsync();
                        }

                        _pipeline = await ReleasePipeline.PlanAsync(Order(), StateFolder, Logger, Interrupt.Token);
                        if (Runs(nameof(Serve), nameof(Flash), nameof(Update)))
                        {
                            _pipeline.EnsureOneBoard();
                        }

                        await _pipeline.CompileAsync(Interrupt.Token);
                    })
                );

    public Target Sign =>
        _ =>
            _.Description("Makes the MCUboot image")
                .DependsOn(Compile)
                .OnlyWhenDynamic(() => IsWanted(nameof(Sign)), "this run compiles")
                .ProceedAfterFailure()
                .Executes(
                    BoardStep(async () =>
                    {
                        var pipeline = Compiled("sign");
                        await pipeline.SignAsync(Interrupt.Token);
                        if (pipeline.Runs.Any(run => run.Signed?.Key is not null))
                        {
                            var key = pipeline.Key!;
                            Print($"Signed with {(key.IsDevelopment ? "the development key " : "")}{key.Path}");
                        }
                    })
                );

    public Target Package =>
        _ =>
            _.Description("Writes the release, with matter.ota, under artifacts/releases, and checks the budgets")
                .DependsOn(Sign)
                .OnlyWhenDynamic(() => IsWanted(nameof(Package)), "this run compiles")
                .ProceedAfterFailure()
                .Executes(
                    BoardStep(() =>
                    {
                        var pipeline = Compiled("package");
                        pipeline.Package();
                        pipeline.Releases.ToList().ForEach(release => Print(release.Folder));
                        pipeline.CheckBudgets();
                    })
                );

    public Target Check =>
        _ =>
            _.Description("Checks that devices in the field could take each release as an update")
                .DependsOn(Package)
                .Before(Publish, Flash)
                .OnlyWhenDynamic(() => CanGoOn, BoardIsLeft)
                .ProceedAfterFailure()
                .Executes(BoardStep(CheckReleases));

    public Target Publish =>
        _ =>
            _.Description("Checks each release against the last published one, and adds it to the catalog")
                .DependsOn(Package)
                .OnlyWhenDynamic(() => CanGoOn, BoardIsLeft)
                .ProceedAfterFailure()
                .Executes(
                    BoardStep(() =>
                    {
                        if (Against is not null && !Runs(nameof(Check)))
                        {
                            CheckReleases();
                        }

                        var pipeline = Packaged();
                        pipeline.Publish(Items(Override));
                        foreach (var entry in pipeline.Runs.Select(run => run.Entry).OfType<Ota.CatalogEntry>())
                        {
                            Print($"Published {entry.SoftwareVersionString} for {entry.Board} as {entry.Sha256[..12]}");
                        }
                    })
                );

    private static bool CanGoOn => _failure is null && _pipeline?.Going.Any() != false;

    private bool Runs(params string[] names) =>
        ScheduledTargets
            .Concat(RunningTargets)
            .Concat(FinishedTargets)
            .Except(SkippedTargets)
            .Any(target => names.Contains(target.Name));

    // The three steps hand over in memory, so they run together or not at all. One that is named runs, if only to fail.
    private bool IsWanted(string step) =>
        CanGoOn
        && (
            InvokedTargets.Any(target => target.Name == step)
            || (Release is null && (step == nameof(Compile) || _pipeline is not null))
        );

    private static ReleasePipeline Compiled(string purpose) =>
        _pipeline
        ?? throw new InputException(
            $"There is nothing to {purpose}, since Compile did not run. Only the targets after Package work from the disk."
        );

    /// <summary>What this run has packaged, or if it packages nothing, what an earlier one did.</summary>
    private ReleasePipeline Packaged()
    {
        if (_pipeline is null)
        {
            _pipeline = Release is null ? ReleasePipeline.Packaged(Order(), StateFolder, Logger) : Named();
            _pipeline.CheckBudgets();
        }

        return _pipeline;
    }

    private ReleasePipeline Named()
    {
        (string Name, string? Value)[] choices =
        [
            ("board", Board),
            ("type", Type),
            ("version", Version),
            ("with", With),
            ("flash-size", FlashSize),
            ("key", Key),
            ("layout", Layout),
            ("out", Out),
        ];
        if (choices.FirstOrDefault(choice => choice.Value is not null).Name is { } name)
        {
            throw new InputException($"--{name} does not go with --release, which names what is built already.");
        }

        return ReleasePipeline.Of(
            [.. Items(Release).Select(Releases.Release.Load)],
            App is null ? null : Releases.Recipe.Resolve(App),
            StateFolder,
            Logger
        );
    }

    private void CheckReleases()
    {
        var pipeline = Packaged();
        pipeline.Check(Against, Items(Override));
        pipeline.Runs.SelectMany(run => run.Check?.Report() ?? []).ToList().ForEach(Print);
    }
}
