using System.Globalization;
using System.Numerics;
using Kiln.Cli.Shell;

namespace Kiln.Cli.Tests;

[Platform("Linux", Reason = "Elsewhere nothing is started early.")]
public class SpareCoreTests
{
    [Test]
    public async Task The_work_runs_on_any_core_but_one_and_the_caller_keeps_them_all()
    {
        var all = AllowedCores();
        if (all.Count < 2)
        {
            Assert.Ignore("This needs two cores.");
        }

        TaskCompletionSource<List<int>> seen = new(TaskCreationOptions.RunContinuationsAsynchronously);

        Assert.That(SpareCore.TryRun(() => seen.SetResult(AllowedCores())), Is.True);

        Assert.That(AllowedCores(), Is.EqualTo(all));
        Assert.That(await seen.Task, Is.SubsetOf(all).And.Count.EqualTo(all.Count - 1));
    }

    private static List<int> AllowedCores()
    {
        var line = File.ReadLines("/proc/thread-self/status")
            .Single(line => line.StartsWith("Cpus_allowed:", StringComparison.Ordinal));
        var mask = BigInteger.Parse("0" + line.Split('\t')[1].Replace(",", ""), NumberStyles.HexNumber, null);
        return [.. Enumerable.Range(0, (int)mask.GetBitLength()).Where(core => !(mask >> core).IsEven)];
    }
}
