namespace Kiln.Core;

/// <summary>What a user is told about an exception, and the exit code that goes with it.</summary>
public sealed record ErrorReport(int ExitCode, string Message, IReadOnlyList<string> Details)
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    public static ErrorReport From(Exception error) =>
        error switch
        {
            InputException input => new(BadInput, input.Message, input.Details),
            KilnException known => new(Failed, known.Message, known.Details),
            OperationCanceledException => new(Interrupted, "Interrupted.", []),
            IOException or UnauthorizedAccessException => new(Failed, error.Message, []),
            _ => new(
                Failed,
                $"Kiln has a bug: {error.GetType().Name}: {error.Message}",
                Environment.GetEnvironmentVariable("KILN_DEBUG") is null
                    ? ["Run again with KILN_DEBUG=1 for a trace to report."]
                    : error.ToString().Split('\n')
            ),
        };

    /// <summary>The report as lines that are safe to print to a terminal.</summary>
    public IEnumerable<string> Lines =>
        Details
            .Select(line => "  " + line)
            .Prepend("error: " + Message)
            .Select(StrayDataset.Hide)
            .Select(TerminalText.Escape);
}
