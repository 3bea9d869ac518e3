using System.IO.Compression;

namespace Kiln.Interop.Tests;

/// <summary>What each released version stored must go on working. See tests/stored/README.md.</summary>
public class StoredStateTests
{
    [TestCaseSource(typeof(Repository), nameof(Repository.StoredVersions))]
    public async Task Its_history_is_whole_its_nodes_are_still_paired_and_its_release_updates_one(string version)
    {
        using var lan = new PrivateLan();
        var release = Repository.PathOf($"tests/stored/{version}/release");
        ZipFile.ExtractToDirectory(Repository.PathOf($"tests/stored/{version}/state.zip"), lan.Folder["state"]);
        async Task<string> AskAsync(params string[] command) => (await lan.KilnAsync(command)).Text;

        Assert.That(
            await AskAsync("catalog", "list"),
            Does.Match(@"1\.0\.0.*withdrawn: superseded").And.Match(@"1\.1\.0.*offered")
        );
        Assert.That(await AskAsync("device", "timeline", "1"), Does.Match("(?s)announced.*downloaded.*updated"));
        Assert.That(await AskAsync("rollout", "status"), Does.Contain("done: 1 updated"));

        await Task.WhenAll(lan.SimAsync(), lan.ServeAsync());
        Assert.That(await AskAsync("device", "read", "2", "BasicInformation", "ProductID"), Does.Contain("32768"));
        Assert.That(await AskAsync("check", release), Does.Contain("1.1.0"));
        await lan.KilnAsync("catalog", "add", release);
        Assert.That(await AskAsync("update", "--node", "1"), Does.Contain("Node 1 is updated from 1.1.0 to 1.2.0."));
    }
}
