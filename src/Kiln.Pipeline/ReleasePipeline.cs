using Kiln.Boards;
using Kiln.Core;
using Kiln.Flashing;
using Kiln.Matter;
using Kiln.Matter.Controller;
using Kiln.Ota;
using Kiln.Releases;
using Kiln.Sizes;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Pipeline;

/// <summary>
/// Takes boards through build, budgets, check, publish and flash. One that fails drops out, the others go on, and
/// <see cref="EnsureSuccess"/> reports it. A step that has nothing to work on throws.
/// </summary>
public sealed class ReleasePipeline
{
    private readonly BuildOrder? _order;
    private readonly StateFolder _state;
    private readonly ILogger _logger;

    private ReleasePipeline(IEnumerable<BoardRun> runs, BuildOrder? order, StateFolder state, ILogger? logger) =>
        (Runs, _order, _state, _logger) = ([.. runs], order, state, logger ?? NullLogger.Instance);

    /// <summary>One for each board and type, in the order in which they were asked for.</summary>
    public IReadOnlyList<BoardRun> Runs { get; }

    /// <summary>All that are packaged, including those that have failed a later step.</summary>
    public IReadOnlyList<Release> Releases => [.. Runs.Select(run => run.Release).OfType<Release>()];

    /// <summary>Null for releases that were named by their folders.</summary>
    internal Recipe? Recipe => _order?.Recipe;

    /// <summary>Null unless it builds.</summary>
    internal SigningKey? Key => Runs[0].Request?.Key;

    internal IEnumerable<BoardRun> Going => Runs.Where(run => run.Error is null);

    internal KilnException? Failure
    {
        get
        {
            var failed = Runs.Where(run => run.Error is not null).ToList();
            return failed is not [] && failed.TrueForAll(run => run.Error is OverBudgetException)
                ? new OverBudgetException([.. failed.SelectMany(run => run.Error!.Details)])
                : MatrixException.Of([.. failed.Select(run => (run.Board, run.Type, run.Error!))], Runs.Count);
        }
    }

    /// <summary>Starts from source. It refuses an impossible build, and builds nothing yet.</summary>
    public static async Task<ReleasePipeline> PlanAsync(
        BuildOrder order,
        StateFolder state,
        ILogger? logger = null,
        CancellationToken cancellation = default
    )
    {
        var jobs = order.Plan(BoardCatalog.Load(state), logger ?? NullLogger.Instance);
        var requests = await order.RequestsAsync(jobs, state, cancellation);
        return new(
            requests.Select(request => new BoardRun(request.Board.Name, request.Type) { Request = request }),
            order,
            state,
            logger
        );
    }

    /// <summary>Starts from the releases that an earlier run of the same order has packaged.</summary>
    public static ReleasePipeline Packaged(BuildOrder order, StateFolder state, ILogger? logger = null) =>
        new(
            PackagedReleases.Find(order, BoardCatalog.Load(state), logger ?? NullLogger.Instance),
            order,
            state,
            logger
        );

    /// <summary>Starts from releases of any origin.</summary>
    /// <param name="recipe">Has the budgets. Without it, there are none.</param>
    public static ReleasePipeline Of(
        IReadOnlyList<Release> releases,
        Recipe? recipe,
        StateFolder state,
        ILogger? logger = null
    )
    {
        if (releases is [])
        {
            throw new InputException("There is no release to work on. Name one.");
        }

        return new(releases.Select(BoardRun.Of), recipe is null ? null : new(recipe), state, logger);
    }

    /// <summary>Compiles, signs and packages the boards side by side.</summary>
    /// <param name="progress">Is told of each as <c>waiting</c> first.</param>
    public async Task BuildAsync(IProgress<BuildProgress>? progress = null, CancellationToken cancellation = default)
    {
        var (runs, steps) = (At(PipelineStage.Planned, "build"), new ReleaseSteps(_logger, null, progress));
        runs.ForEach(run => progress?.Report(new(run.Request!, "waiting")));
        await SideBySideAsync(
            runs,
            PipelineStage.Packaged,
            async (run, request, token) => run.Release = await steps.BuildAsync(request, _order!.OutputFolder, token),
            cancellation
        );
    }

    /// <summary>The first step of <see cref="BuildAsync"/>.</summary>
    public Task CompileAsync(CancellationToken cancellation = default) =>
        SideBySideAsync(
            At(PipelineStage.Planned, "compile"),
            PipelineStage.Compiled,
            async (run, request, token) => run.Compiled = await new ReleaseSteps(_logger).CompileAsync(request, token),
            cancellation
        );

    /// <summary>The second step of <see cref="BuildAsync"/>.</summary>
    public Task SignAsync(CancellationToken cancellation = default) =>
        SideBySideAsync(
            At(PipelineStage.Compiled, "sign"),
            PipelineStage.ImageSigned,
            async (run, request, token) =>
                run.Signed = await new ReleaseSteps(_logger).SignAsync(run.Compiled!, request.Key, token),
            cancellation
        );

    /// <summary>The third step of <see cref="BuildAsync"/>.</summary>
    public void Package() =>
        Each(At(PipelineStage.ImageSigned, "package"), PipelineStage.Packaged, run =>
            run.Release = new ReleaseSteps(_logger).Package(run.Signed!, _order!.OutputFolder)
        );

    /// <summary>Holds each release that there is against its recipe's budgets.</summary>
    public void CheckBudgets()
    {
        if (Recipe is null)
        {
            return;
        }

        var budgets = new BudgetCheck(Recipe, BoardCatalog.Load(_state), _logger);
        foreach (var run in Going.Where(run => run.Release is not null))
        {
            try
            {
                budgets.Ensure([run.Release!]);
            }
            catch (OverBudgetException error)
            {
                run.Error = error;
            }
        }
    }

    /// <summary>Checks that devices in the field could take each release as an update.</summary>
    /// <param name="against">
    /// The release that they run, in which <c>{board}</c> stands for the board's name. Default: the last published one.
    /// </param>
    /// <param name="overrides">Errors to accept. They are recorded in release.json.</param>
    public void Check(string? against = null, IReadOnlyList<string>? overrides = null) =>
        Each(Updates("check"), PipelineStage.Checked, run =>
        {
            var shipped = against is null
                ? new Catalog(_state).LastBefore(run.Release!)
                : Release.Load(against.Replace("{board}", run.Board));
            run.Check = UpgradeCheck.Run(run.Release!, shipped, overrides);
            run.Release = run.Check.Release;
            run.Check.EnsurePassed();
        });

    /// <summary>Checks each release against the last published one, and adds it to the catalog.</summary>
    /// <param name="overrides">Errors to accept. They are recorded in release.json.</param>
    public void Publish(IReadOnlyList<string>? overrides = null)
    {
        var runs = Updates("publish");
        using var ledger = new Ledger(_state);
        Each(runs, PipelineStage.Published, run =>
            run.Entry = new ImageCatalog(ledger).Add(run.Release!.Folder, overrides, _logger).Single()
        );
    }

    /// <summary>Writes the only release to a board. Unlike the other steps, it throws its failure too.</summary>
    /// <param name="how">Its target, state folder and boards are replaced with the pipeline's.</param>
    public Task<FlashResult> FlashAsync(
        FlashRequest how,
        IProgress<FlashProgress>? progress = null,
        CancellationToken cancellation = default
    ) => WithOnlyAsync("flash", async run =>
        {
            var request = how with
            {
                Target = run.Release!.Folder,
                State = _state,
                Boards = BoardCatalog.Load(_state).WithProject(Recipe?.Folder),
            };
            var result = await Flasher.FlashAsync(request, progress, _logger, cancellation);
            run.Stage = request.DryRun ? run.Stage : PipelineStage.Flashed;
            return result;
        });

    /// <summary>Throws if any board has failed: its error, or a summary if there are several boards that differ.</summary>
    public void EnsureSuccess()
    {
        if (Failure is { } error)
        {
            throw error;
        }
    }

    /// <summary>Updates devices to the only release. Like flashing, it throws its failure too.</summary>
    internal Task UpdateAsync(
        UpdateOrder devices,
        string? interfaceName,
        Func<ImageLibrary, IProgress<NodeEvent>> eventsOf,
        CancellationToken cancellation
    ) => WithOnlyAsync("update to", async run =>
        {
            using var ledger = new Ledger(_state);
            var images = ImageLibrary.Of([run.Release!.Folder], ledger);
            var events = eventsOf(images);
            await using var controller = await MatterController.OpenAsync(_state, interfaceName, _logger);
            var update = new UpdateRun(controller, ledger, images, devices);
            if (await update.PairAsync(cancellation) is { } pairing)
            {
                _logger.LogInformation("{Summary} {Notice}", pairing.Summary, pairing.Notice ?? "");
            }

            await update.UpdateAsync(events, cancellation);
            return run.Stage = PipelineStage.Updated;
        });

    /// <summary>Why a step has nothing to work on: the boards' own failures, if there are any.</summary>
    internal KilnException Nothing(string otherwise) => Failure ?? new InputException(otherwise);

    /// <summary>For a step that takes one board, so that several are refused before they cost a build.</summary>
    internal void EnsureOneBoard()
    {
        if (Runs.Count > 1)
        {
            var boards = Runs.Select(run => run.Board).Distinct().ToList();
            throw new InputException(
                boards.Count > 1
                    ? $"Name one board with --board: {string.Join(", ", boards)}."
                    : $"Name one release of {boards[0]}: there are {Runs.Count}."
            );
        }
    }

    internal BoardRun Only(string purpose)
    {
        EnsureOneBoard();
        return Released(purpose)[0];
    }

    /// <summary>The boards that have a release and have not failed; never none.</summary>
    private List<BoardRun> Released(string purpose) =>
        Some(Going.Where(run => run.Release is not null), $"There is no release to {purpose}. Package one first.");

    private static void Each(List<BoardRun> runs, PipelineStage reached, Action<BoardRun> step)
    {
        foreach (var run in runs)
        {
            try
            {
                step(run);
                run.Stage = reached;
            }
            catch (KilnException error)
            {
                run.Error = error;
            }
        }
    }

    private async Task SideBySideAsync(
        List<BoardRun> runs,
        PipelineStage reached,
        Func<BoardRun, BuildRequest, CancellationToken, Task> step,
        CancellationToken cancellation
    )
    {
        BoardRun RunOf(BuildRequest request) =>
            runs.Single(run => (run.Board, run.Type) == (request.Board.Name, request.Type));

        var (_, failures) = await BuildMatrix.RunAsync(
            [.. runs.Select(run => run.Request!)],
            _order!.Jobs,
            async (request, token) =>
            {
                await step(RunOf(request), request, token);
                return RunOf(request).Stage = reached;
            },
            cancellation
        );
        failures.ForEach(failure => RunOf(failure.Request).Error = failure.Error);
    }

    private async Task<T> WithOnlyAsync<T>(string purpose, Func<BoardRun, Task<T>> step)
    {
        var run = Only(purpose);
        try
        {
            return await step(run);
        }
        catch (KilnException error)
        {
            run.Error = error;
            throw;
        }
    }

    private List<BoardRun> At(PipelineStage stage, string purpose) =>
        Some(
            Going.Where(run => run.Stage == stage),
            $"There is nothing to {purpose}: that takes what the step before it made in the same run."
        );

    // Among all boards, one without room for updates is no failure, as long as another remains.
    private List<BoardRun> Updates(string purpose)
    {
        var runs = Released(purpose);
        if (_order is not { IsForAllBoards: true } || runs.TrueForAll(run => run.Release!.Ota is null))
        {
            return runs;
        }

        foreach (var run in runs.Where(run => run.Release!.Ota is null))
        {
            _logger.LogWarning("Leaving out {Board}: it was built without MCUboot, and takes no update.", run.Board);
        }

        return runs.FindAll(run => run.Release!.Ota is not null);
    }

    private List<BoardRun> Some(IEnumerable<BoardRun> runs, string otherwise) =>
        runs.ToList() is [_, ..] some ? some : throw Nothing(otherwise);
}
