using Kiln.Core;

namespace Kiln.Bench;

/// <summary>Runs Matter nodes on the private link of the tests' peer, Kiln's in turns with another's.</summary>
internal static class NodeRuns
{
    private const int Rounds = 5;

    public static string Peer => Path.GetFullPath("tests/interop/peer");

    /// <summary>A node must not multicast on a real network.</summary>
    public static void RequirePrivateLink() =>
        Workbench.Peer("PEER_LAN", "the private link, as './build.sh Bench' does on Linux");

    public static ToolCommand OnHost(int host, ToolCommand command) =>
        command with
        {
            Program = "bash",
            Arguments = [$"{Peer}/lan", "--host", $"{host}", command.Program, .. command.Arguments],
        };

    // The SDK's programs keep state in /tmp whatever they are told, so each gets a /tmp of its own.
    public static ToolCommand Isolated(Workbench bench, string folder, string[] command) =>
        bench.Command(
            "unshare",
            [
                "--mount",
                "sh",
                "-ec",
                "mkdir -p \"$0\"; mount --bind \"$0\" /tmp; exec stdbuf -oL \"$@\"",
                folder,
                .. command,
            ]
        );

    /// <summary>Each side's median figures. They take turns, so that a slow minute hits them both.</summary>
    public static async Task<(double[] Kiln, double[] Theirs)> InTurnsAsync(
        Func<int, Task<double[]>> kiln,
        Func<int, Task<double[]>> theirs
    )
    {
        List<(double[] Kiln, double[] Theirs)> rounds = [];
        while (rounds.Count < Rounds)
        {
            rounds.Add((await kiln(rounds.Count), await theirs(rounds.Count)));
        }

        return (Medians(rounds.ConvertAll(round => round.Kiln)), Medians(rounds.ConvertAll(round => round.Theirs)));
    }

    private static double[] Medians(List<double[]> rounds) =>
        [.. rounds[0].Select((_, figure) => rounds.Select(round => round[figure]).Order().ElementAt(Rounds / 2))];
}
