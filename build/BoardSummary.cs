using Kiln.Core;
using Kiln.Pipeline;
using Kiln.Sizes;

namespace Kiln.Graph;

internal static class BoardSummary
{
    /// <summary>A line for each board: how far it came, and where its release is.</summary>
    public static IEnumerable<string> Of(IReadOnlyList<BoardRun> runs)
    {
        var (names, outcomes) = (
            runs.Select(run => $"{run.Board} ({run.Type})").ToList(),
            runs.Select(Outcome).ToList()
        );
        var (nameWidth, outcomeWidth) = (names.Max(name => name.Length), outcomes.Max(outcome => outcome.Length));
        return runs.Select(
            (run, index) =>
                $"{names[index].PadRight(nameWidth)}  {outcomes[index].PadRight(outcomeWidth)}  {run.Release?.Folder}".TrimEnd()
        );
    }

    private static string Outcome(BoardRun run) =>
        run switch
        {
            { Error: OverBudgetException } => "FAILED: over its budget",
            { Error: not null, Stage: PipelineStage.Planned } => "FAILED",
            { Error: not null } => $"FAILED, after it was {Name(run.Stage)}",
            _ => Name(run.Stage),
        };

    private static string Name(PipelineStage stage) =>
        stage switch
        {
            PipelineStage.Planned => "not built",
            PipelineStage.ImageSigned => "signed",
            _ => EnumNames.Of(stage),
        };
}
