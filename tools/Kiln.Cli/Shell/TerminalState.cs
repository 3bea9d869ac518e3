namespace Kiln.Cli.Shell;

/// <summary>Whether lines may be drawn again. Kiln uses no colour, and with NO_COLOR no escape sequence at all.</summary>
internal static class TerminalState
{
    /// <summary>On stderr, where progress goes.</summary>
    public static bool CanDraw => !Console.IsErrorRedirected && MovesCursor(Environment.GetEnvironmentVariable);

    public static bool CanDrawOnOutput =>
        !Console.IsOutputRedirected && MovesCursor(Environment.GetEnvironmentVariable);

    public static int Width => !Console.IsOutputRedirected && Console.WindowWidth is > 20 and var width ? width : 80;

    // Windows's old console sets neither variable, and would print the sequences.
    internal static bool MovesCursor(Func<string, string?> variable) =>
        string.IsNullOrEmpty(variable("NO_COLOR"))
        && (variable("TERM") is not (null or "" or "dumb") || variable("WT_SESSION") is not null);
}
