using System.Runtime.InteropServices;
using Kiln.Bench;
using Kiln.Core;

if (args is not [var kiln, var filter])
{
    Console.Error.WriteLine("usage: Kiln.Bench KILN FILTER. Run it with ./build.sh Bench.");
    return ErrorReport.BadInput;
}

(string Name, Func<Workbench, Task> Run)[] benchmarks =
[
    ("sign", ImageBenchmarks.SignAsync),
    ("ota", ImageBenchmarks.OtaAsync),
    ("growth", ImageBenchmarks.GrowthAsync),
    ("rebuild", BuildBenchmarks.RebuildAsync),
    ("size-files", SizeBenchmarks.BySourceFileAsync),
    ("size-history", SizeBenchmarks.HistoryAsync),
    ("smp", FlashBenchmarks.SmpAsync),
    ("provider", ProviderBenchmarks.BesideMatterJsAsync),
    ("requestor", ProviderBenchmarks.ToSdkRequestorAsync),
    ("pairing", PairingBenchmarks.OverBluetoothAsync),
    ("fleet", ProviderBenchmarks.FleetAsync),
];

Console.WriteLine(
    $"{RuntimeInformation.OSDescription}, {RuntimeInformation.OSArchitecture}, {Environment.ProcessorCount} cores"
);
var missed = 0;
foreach (
    var (name, run) in benchmarks.Where(benchmark =>
        benchmark.Name.Contains(filter, StringComparison.OrdinalIgnoreCase)
    )
)
{
    Console.WriteLine($"\n{name}");
    using var bench = new Workbench(kiln);
    try
    {
        await run(bench);
        missed += bench.TargetsMissed;
    }
    catch (PeerMissingException skipped)
    {
        Console.WriteLine($"  skipped: {skipped.Message}");
    }
    catch (KilnException error)
    {
        Console.Error.WriteLine(string.Join(Environment.NewLine, ErrorReport.From(error).Lines));
        return ErrorReport.Failed;
    }
}

return missed == 0 ? 0 : ErrorReport.Failed;
