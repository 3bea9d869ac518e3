namespace Kiln.Core;

/// <summary>An outside tool's exit code and output.</summary>
/// <param name="Lines">Standard output and standard error, in the order in which they arrived.</param>
/// <param name="StandardOutput">Standard output alone.</param>
public sealed record ToolResult(
    ToolCommand Command,
    int ExitCode,
    IReadOnlyList<string> Lines,
    IReadOnlyList<string> StandardOutput
)
{
    private const int LinesShown = 15;

    /// <summary>Throws, with the end of the output, unless the tool exited with 0.</summary>
    public ToolResult EnsureSuccess() =>
        ExitCode == 0 ? this : throw new ToolFailedException(Command, ExitCode, [.. Lines.TakeLast(LinesShown)]);
}
