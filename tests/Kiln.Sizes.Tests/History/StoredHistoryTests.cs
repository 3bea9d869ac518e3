using static Kiln.Sizes.Tests.Records;

namespace Kiln.Sizes.Tests;

/// <summary>What each released version stored must go on working. See tests/stored/README.md.</summary>
public class StoredHistoryTests
{
    [TestCaseSource(typeof(Repository), nameof(Repository.StoredVersions))]
    public async Task Its_history_is_whole_its_record_is_known_and_a_new_build_continues_it(string version)
    {
        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder);
        File.Copy(Repository.PathOf($"tests/stored/{version}/sizes.db"), folder["sizes.db"]);
        var next = Of(1, 800, target: "blinky", late: 100_000_000);
        var newRecord = (next with { Commit = next.Commit with { Parent = new string('c', 40) } }).Write(
            folder["new/"]
        );

        var load = await kiln.RunAsync(
            "size",
            "load",
            "--db",
            "sizes.db",
            Repository.PathOf($"tests/stored/{version}/sizes.json"),
            newRecord
        );
        var query = await kiln.RunAsync(
            "size",
            "query",
            "--db",
            "sizes.db",
            "--query-section-changes",
            "nrfconnect,nrf52840dk_nrf52840,blinky,FLASH",
            "--output-format",
            "csv"
        );

        Assert.That((load.Output.Trim(), load.Errors), Is.EqualTo(("Builds: 1 added, 1 known", "")));
        Assert.That(query.Output, Does.Contain(",696,704,8,").And.Contain(",704,800,96,"));
    }
}
