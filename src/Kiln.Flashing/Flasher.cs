using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing;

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
        var run = new FlashRun(progress, logger ?? NullLogger.Instance, cancellation);
        var (firmware, method) = request.NeedsBuild ? await BuildAsync(request, run) : Open(request, request.Target!);
        var job = method.CreateJob(firmware, request);
        foreach (var warning in job.Plan.Warnings)
        {
            run.Warn(warning);
        }

        return new FlashResult(job.Plan, request.DryRun ? null : await job.RunAsync(run), run.Warnings);
    }

    private static async Task<(Firmware, FlashMethod)> BuildAsync(FlashRequest request, FlashRun run)
    {
        var recipe = Recipe.Resolve(request.Target);
        var board = recipe.SelectBoards(request.Board, request.Boards) is [var only]
            ? only
            : throw new InputException($"Kiln flashes one board at a time, but --board {request.Board} names several.");
        // A wrong option should not cost a build.
        var method = FlashMethod.Choose(request, board);
        var release = await (request.Build ?? BuildWithDefaultsAsync)(recipe, board, run.Cancellation);
        return (new Firmware(release.FlashImage.Path, board, release), method);

        async Task<Release> BuildWithDefaultsAsync(Recipe app, BoardProfile target, CancellationToken cancellation)
        {
            var key = await SigningKey.ResolveAsync(null, request.State, cancellation);
            return await new ReleaseSteps(run.Logger, request.Tools).BuildAsync(
                new(app, target, key),
                null,
                cancellation
            );
        }
    }

    private static (Firmware, FlashMethod) Open(FlashRequest request, string target)
    {
        var named = request.Board is null ? null : request.Boards.Get(request.Board);
        var release = Release.Exists(target) ? Release.Load(target) : null;
        var board = release is null ? named : request.Boards.Get(release.Board);
        return named is null || named == board
            ? (new Firmware(release?.FlashImage.Path ?? target, board, release), FlashMethod.Choose(request, board))
            : throw new FlashRefusedException(
                $"{target} was built for {board!.Name}, not for {named.Name}. Build it with --board {named.Name}."
            );
    }
}
