namespace Kiln.Cli.Flashing;

internal static class TerminalState
{
    /// <summary>Whether stderr is a terminal that moves its cursor on request. Windows's old console does not.</summary>
    public static bool CanDraw =>
        !Console.IsErrorRedirected
        && (
            Environment.GetEnvironmentVariable("TERM") is not (null or "" or "dumb")
            || Environment.GetEnvironmentVariable("WT_SESSION") is not null
        );

    public static int Width => !Console.IsOutputRedirected && Console.WindowWidth is > 20 and var width ? width : 80;
}
