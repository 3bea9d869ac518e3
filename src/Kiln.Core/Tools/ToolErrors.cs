namespace Kiln.Core;

/// <summary>An outside tool is not installed.</summary>
public sealed class ToolNotFoundException(string program, string? installHint = null)
    : KilnException($"{program} is not installed, or not on the PATH. {installHint}".TrimEnd())
{
    public string Program { get; } = program;
}

/// <summary>An outside tool failed. The details are the lines of its output that matter.</summary>
/// <param name="lines">The part of the tool's output that matters.</param>
/// <param name="advice">A sentence on the cause or the way out.</param>
public sealed class ToolFailedException(
    ToolCommand command,
    int exitCode,
    IReadOnlyList<string> lines,
    string? advice = null
) : KilnException($"{Path.GetFileName(command.Program)} failed with exit code {exitCode}. {advice}".TrimEnd())
{
    public ToolCommand Command { get; } = command;

    public int ExitCode { get; } = exitCode;

    public override IReadOnlyList<string> Details { get; } = [$"$ {command}", .. lines];
}

/// <summary>An outside tool ran past its time, and was stopped.</summary>
public sealed class ToolTimeoutException(ToolCommand command)
    : KilnException(
        $"{Path.GetFileName(command.Program)} did not finish in {command.Timeout?.TotalSeconds:0.#} s and was stopped."
    )
{
    public override IReadOnlyList<string> Details { get; } = [$"$ {command}"];
}
