using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Bench;

/// <summary>Attribution by source file beside nm, and queries as the history grows.</summary>
internal static class SizeBenchmarks
{
    private const int Things = 50;
    private const double Target = 10;

    public static async Task BySourceFileAsync(Workbench bench)
    {
        var elf = Path.GetFullPath(Workbench.Peer("KILN_TEST_LARGE_ELF", "a large C++ program with debug information"));
        var kiln = bench.Kiln("size", "show", elf, "--by", "file,symbol", "--json");

        var times = await bench.TimeAsync(3, kiln, bench.Command("nm", "-S", "-C", "-l", elf));

        var ratio = times[1] / times[0];
        bench.Report(
            $"{new FileInfo(elf).Length / 1e6:0} MB: kiln {times[0]:0.000} s, nm {times[1]:0.0} s, {ratio:0} times as fast, {await bench.PeakMemoryAsync(kiln):0} MiB",
            $"{Target} at least",
            ratio >= Target
        );

        // A file without debug information would be quick too.
        var files = JsonNode.Parse(string.Concat((await bench.RunAsync(kiln)).StandardOutput))!["files"]!
            .AsArray()
            .Select(row => (Name: (string)row!["name"]!, Flash: (long)row["flash"]!))
            .Where(row => row.Name != SizeRow.Unnamed)
            .ToList();
        var share =
            100.0
            * files.Where(row => row.Name != SizeRow.NoSource).Sum(row => row.Flash)
            / files.Sum(row => row.Flash);
        bench.Report(
            $"{share:0.0}% of the symbols' bytes have a source, in {files.Count:N0} files",
            "80% at least",
            share >= 80
        );
    }

    public static async Task HistoryAsync(Workbench bench)
    {
        string[] databases = [Fill(bench, 10_000), Fill(bench, 100_000)];
        string[][] queries =
        [
            ["query", "--query-section-changes", "nrfconnect,board0,app,FLASH"],
            ["query", "--query-build-sizes", "nrfconnect,board0,app"],
            ["query", "--query-platform-sections", "nrfconnect"],
            ["query", "--report-increases", "0.2"],
            ["report", "--limit", "10"],
        ];
        foreach (var query in queries)
        {
            var times = await bench.TimeAsync(
                7,
                [
                    .. databases.Select(database =>
                        bench.Kiln(["size", .. query, "--db", database, "--output-file", "out.txt"])
                    ),
                ]
            );

            var ratio = times[1] / times[0];
            bench.Report(
                $"{query[0]} {query[1]}: 10,000 builds {times[0]:0.000} s, 100,000 builds {times[1]:0.000} s, {ratio:0.0} times as long",
                $"{Target} at most",
                ratio <= Target
            );
        }
    }

    // Each commit builds everything, and one build in a hundred grows by more than the threshold.
    private static string Fill(Workbench bench, int builds)
    {
        var random = new Random(1);
        var hashes = Enumerable
            .Range(0, (builds / Things) + 1)
            .Select(_ => random.GetHexString(40, lowercase: true))
            .ToList();
        var text = Enumerable.Repeat(600_000L, Things).ToArray();
        SizeRecord Build(int index)
        {
            var (commit, thing) = Math.DivRem(index, Things);
            text[thing] += random.Next(100) == 0 ? 5000 : random.Next(-150, 100);
            return new(
                new("nrfconnect", $"board{thing}", "app"),
                new()
                {
                    Hash = hashes[commit + 1],
                    Parent = hashes[commit],
                    Event = Commit.PushEvent,
                    Time = 1_700_000_000 + (commit * 600),
                },
                "zephyr.elf",
                [
                    new(SizeRecord.PaddingSection, 12),
                    new("bss", 90_000),
                    new("datas", 2000),
                    new("rodata", 100_000),
                    new("text", text[thing]),
                ],
                [new(SizeAnalysis.Flash, text[thing] + 102_012), new(SizeAnalysis.Ram, 92_000)]
            );
        }

        var path = Path.Join(bench.Folder, $"{builds}.db");
        using var database = SizeDatabase.Create(path);
        return database.Add(Enumerable.Range(0, builds).Select(Build)).Added == builds
            ? path
            : throw new KilnException($"{path} did not take all {builds:N0} builds.");
    }
}
