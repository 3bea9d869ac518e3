using System.Collections.Concurrent;
using Kiln.Boards;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>One cell of a matrix.</summary>
public sealed record BuildJob(BoardProfile Board, string Type, IReadOnlyList<string> Features);

/// <summary>How far one build is.</summary>
/// <param name="Step">Such as configuring, 12/310, signing or done.</param>
public sealed record BuildProgress(BuildRequest Request, string Step);

/// <summary>The releases of a matrix in the order of its requests, and the builds that failed.</summary>
public sealed record MatrixResult(
    IReadOnlyList<Release> Releases,
    IReadOnlyList<(BuildRequest Request, KilnException Error)> Failures
)
{
    /// <summary>The releases, unless a build failed: that is thrown, or a summary if they differ.</summary>
    public IReadOnlyList<Release> EnsureSuccess()
    {
        var failure = MatrixException.Of(
            [.. Failures.Select(failed => (failed.Request.Board.Name, failed.Request.Type, failed.Error))],
            Failures.Count + Releases.Count
        );
        if (failure is not null)
        {
            throw failure;
        }

        return Releases;
    }
}

/// <summary>Several boards and types at once.</summary>
public static class BuildMatrix
{
    /// <summary>Each board with each type. It refuses an impossible one before anything is built or written.</summary>
    /// <param name="skipped">If given, an impossible job is reported here and left out, as long as another remains.</param>
    public static IReadOnlyList<BuildJob> Plan(
        Recipe recipe,
        IEnumerable<BoardProfile> boards,
        IReadOnlyList<string> types,
        IReadOnlyList<string> features,
        long? flashSize = null,
        ILogger? skipped = null
    )
    {
        List<BuildJob> jobs = [];
        List<(string Board, InputException Reason)> impossible = [];
        foreach (var (board, type) in boards.SelectMany(board => types.Select(type => (board, type))))
        {
            try
            {
                // Among all boards, a size is meant for those that have a choice.
                var sized = skipped is not null && board.FlashSizes is [] ? board : Sized(board, flashSize);
                var plan = BuildPlan.Of(recipe, sized, type, features);
                jobs.Add(new(sized, plan.Type.Name, [.. plan.Features.Select(feature => feature.Name)]));
            }
            catch (ImpossibleBuildException reason) when (skipped is not null)
            {
                impossible.Add((board.Name, reason));
            }
        }

        if (jobs is [] && impossible is [var first, ..])
        {
            throw first.Reason;
        }

        impossible.ForEach(job => skipped!.LogWarning("Leaving out {Board}: {Reason}", job.Board, job.Reason.Message));
        return [.. jobs.DistinctBy(job => (job.Board.Name, job.Type))];
    }

    /// <summary>Builds side by side, sharing the cores. One that fails does not stop the others.</summary>
    /// <param name="jobs">How many builds run at once. Default: one for each core.</param>
    public static async Task<MatrixResult> BuildAllAsync(
        this ReleaseSteps steps,
        IReadOnlyList<BuildRequest> requests,
        string? outputFolder = null,
        int? jobs = null,
        CancellationToken cancellation = default
    )
    {
        var (releases, failures) = await RunAsync(
            requests,
            jobs,
            (request, token) => steps.BuildAsync(request, outputFolder, token),
            cancellation
        );
        return new(releases, failures);
    }

    /// <summary>The first step of <see cref="BuildAllAsync"/> alone. Once all have ended, it throws the first failure.</summary>
    public static async Task<IReadOnlyList<CompiledFirmware>> CompileAllAsync(
        this ReleaseSteps steps,
        IReadOnlyList<BuildRequest> requests,
        CancellationToken cancellation = default
    )
    {
        var (compiled, failures) = await RunAsync(requests, null, steps.CompileAsync, cancellation);
        return failures is [var first, ..] ? throw first.Error : compiled;
    }

    internal static async Task<(List<T>, List<(BuildRequest Request, KilnException Error)>)> RunAsync<T>(
        IReadOnlyList<BuildRequest> requests,
        int? jobs,
        Func<BuildRequest, CancellationToken, Task<T>> build,
        CancellationToken cancellation
    )
    {
        var abreast = Math.Max(1, Math.Min(jobs ?? Environment.ProcessorCount, requests.Count));
        int? threads = abreast > 1 ? Math.Max(1, Environment.ProcessorCount / abreast) : null;
        var (results, failures) = (new T?[requests.Count], new ConcurrentDictionary<int, KilnException>());
        var options = new ParallelOptions { MaxDegreeOfParallelism = abreast, CancellationToken = cancellation };
        await Parallel.ForAsync(0, requests.Count, options, async (index, token) =>
        {
            try
            {
                results[index] = await build(
                    requests[index] with
                    {
                        Threads = requests[index].Threads ?? threads,
                    },
                    token
                );
            }
            catch (KilnException error)
            {
                failures[index] = error;
            }
        });
        return (
            [.. results.OfType<T>()],
            [.. failures.OrderBy(failure => failure.Key).Select(failure => (requests[failure.Key], failure.Value))]
        );
    }

    private static BoardProfile Sized(BoardProfile board, long? flashSize)
    {
        try
        {
            return board.WithFlashSize(flashSize);
        }
        catch (InputException error)
        {
            throw new ImpossibleBuildException(error.Message);
        }
    }
}
