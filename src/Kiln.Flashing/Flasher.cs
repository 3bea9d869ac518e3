using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;
using Kiln.Sizes;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing;

/// <summary>The entry point for flashing: plans a request, and carries it out.</summary>
public static class Flasher
{
    /// <summary>Builds if it must, makes a plan, and unless it is a dry run writes, verifies and resets.</summary>
    /// <param name="logger">Gets notes and warnings, and at the debug level all that a tool prints.</param>
    public static async Task<FlashResult> FlashAsync(
        FlashRequest request,
        IProgress<FlashProgress>? progress = null,
        ILogger? logger = null,
        CancellationToken cancellation = default
    )
    {
        var run = new FlashRun(progress, logger ?? NullLogger.Instance, null, cancellation);
        var job = await PrepareAsync(request, all: false, run);
        if (request.DryRun)
        {
            return DryRun(job, run);
        }

        var device = await (await job.FindAsync(run)).ChooseAsync(request.Choose, cancellation);
        await RunAsync(job, device, run);
        return new(job.PlanFor(device), device, run.Warnings) { Backup = run.Backup };
    }

    /// <summary>
    /// Flashes every matching board side by side. A board's failure is in its result, and stops no other.
    /// </summary>
    /// <param name="progress">Is called from several threads at once, like <paramref name="logger"/>.</param>
    /// <returns>A result for each board; after a dry run, one for all.</returns>
    public static async Task<IReadOnlyList<FlashResult>> FlashAllAsync(
        FlashRequest request,
        IProgress<FlashProgress>? progress = null,
        ILogger? logger = null,
        CancellationToken cancellation = default
    )
    {
        var shared = new FlashRun(progress, logger ?? NullLogger.Instance, null, cancellation);
        var job = await PrepareAsync(request, all: true, shared);
        return request.DryRun
            ? [DryRun(job, shared)]
            : await Task.WhenAll((await job.FindAsync(shared)).All.Select(device => FlashOneAsync(device.Id)));

        async Task<FlashResult> FlashOneAsync(string device)
        {
            var run = shared.For(device);
            ErrorReport? failure = null;
            try
            {
                await Task.Run(() => RunAsync(job, device, run), CancellationToken.None);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                failure = ErrorReport.From(error);
            }

            return new(job.PlanFor(device), device, [.. shared.Warnings, .. run.Warnings])
            {
                Backup = run.Backup,
                Error = failure,
            };
        }
    }

    private static FlashResult DryRun(IFlashJob job, FlashRun run) => new(job.PlanFor(null), null, run.Warnings);

    private static async Task RunAsync(IFlashJob job, string device, FlashRun run)
    {
        try
        {
            await job.RunAsync(device, run);
            run.Report("Done");
        }
        catch (OperationCanceledException)
        {
            run.Warn($"Stopped. {run.Aftermath}");
            throw;
        }
    }

    private static async Task<IFlashJob> PrepareAsync(FlashRequest request, bool all, FlashRun run)
    {
        var (firmware, method) = request.NeedsBuild
            ? await BuildAsync(request, all, run)
            : Open(request, all, request.Target!);
        var job = method.CreateJob(firmware, request);
        foreach (var warning in job.PlanFor(null).Warnings)
        {
            run.Warn(warning);
        }

        return job;
    }

    private static async Task<(Firmware, FlashMethod)> BuildAsync(FlashRequest request, bool all, FlashRun run)
    {
        var recipe = Recipe.Resolve(request.Target);
        var board = recipe.SelectBoards(request.Board, request.Boards) is [var only]
            ? only
            : throw new InputException($"Kiln flashes one board at a time, but --board {request.Board} names several.");
        // A wrong option should not cost a build.
        var method = FlashMethod.Choose(request, board, all);
        var release = await (request.Build ?? BuildWithDefaultsAsync)(recipe, board, run.Cancellation);
        return (new Firmware(release.FlashImage.Path, board.WithFlashSize(release.FlashSize), release), method);

        async Task<Release> BuildWithDefaultsAsync(Recipe app, BoardProfile target, CancellationToken cancellation)
        {
            var order = new BuildOrder(app) { Boards = target.Name, FlashSize = request.FlashSize };
            var builds = await order.RequestsAsync(order.Plan(request.Boards, run.Logger), request.State, cancellation);
            var built = await new ReleaseSteps(run.Logger, request.Tools).BuildAsync(builds[0], null, cancellation);
            new BudgetCheck(app, request.Boards, run.Logger).Ensure([built]);
            return built;
        }
    }

    private static (Firmware, FlashMethod) Open(FlashRequest request, bool all, string target)
    {
        var release = Release.Exists(target) ? Release.Load(target) : null;
        var board = Firmware.BoardOf(release, request.Board, request.Boards);
        if (release is not null && request.FlashSize is { } size && size != board!.Flash.Size)
        {
            throw new FlashRefusedException(
                $"{target} was built for {BoardProfile.SizeName(board.Flash.Size)} of flash. Build it with "
                    + $"--flash-size {BoardProfile.SizeName(size)}."
            );
        }

        var firmware = new Firmware(
            release?.FlashImage.Path ?? target,
            release is null ? board?.WithFlashSize(request.FlashSize) : board,
            release
        );
        return (firmware, FlashMethod.Choose(request, firmware.Board, all, firmware.ImpliedMethod()));
    }
}
