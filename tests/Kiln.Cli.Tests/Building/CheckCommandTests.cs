using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

public class CheckCommandTests : WestFixture
{
    private const string Overlay = """
        &flash0 { partitions {
            slot0_partition: partition@7000 { reg = <0x7000 0xf4000>; };
            factory_data_partition: partition@fb000 { reg = <0xfb000 0x1000>; };
            storage_partition: partition@fc000 { reg = <0xfc000 DT_SIZE_K(16)>; };
        }; };
        &mx25r64 { partitions { slot1_partition: partition@0 { reg = <0 0xf4000>; }; }; };
        """;

    private static string Shipped => Repository.PathOf("boards/nrf52840dk/pm_static.yml");

    [Test]
    public async Task A_layout_is_drawn_and_only_an_error_fails_it()
    {
        Folder.Write("odd.yml", "logs: {address: 0x800, size: 0x800}");
        Folder.Write("far.yml", "logs: {address: 0x100000, size: 0x1000}");

        var warned = await RunAsync(0, "layout", "odd.yml", "--json", "--svg", "map.svg");
        var failed = await RunAsync(1, "layout", "far.yml", "--board", "nrf52840dk");

        Assert.That(
            warned.Json["partitions"][0].ToJsonString(),
            Does.StartWith("""{"name":"logs","region":"flash_primary","address":2048,"size":2048""")
        );
        Assert.That((string)warned.Json["findings"][0]["severity"], Is.EqualTo("warning"));
        Assert.That(File.ReadAllText(Folder["map.svg"]), Does.StartWith("<svg").And.Contain(">logs<"));
        Assert.That(failed.Output, Does.Contain("0x00100000  0x00101000").And.Contain("error [past-end]"));
        await RunAsync(2, "layout", "missing.yml");
        await RunAsync(2, "layout", "odd.yml", "--against", Folder.Write("empty.yml", ""));
    }

    [Test]
    public async Task I_can_compare_a_devicetree_with_the_partition_manager_file_that_it_replaces()
    {
        Folder.Write("same.overlay", Overlay);
        Folder.Write("moved.overlay", Overlay.Replace("DT_SIZE_K(16)", "DT_SIZE_K(8)"));

        Assert.That(
            (await RunAsync(0, "layout", "same.overlay", "--against", Shipped)).Output,
            Does.Contain("No findings.")
        );
        Assert.That(
            (await RunAsync(1, "layout", "moved.overlay", "--against", Shipped)).Output,
            Does.Contain("has been resized").And.Contain("paired again")
        );
    }

    [Test]
    public async Task Check_names_the_finding_and_an_override_is_recorded()
    {
        var newer = (await BuildAsync([.. App, "--version", "2.0.0"])).Single().Folder;
        var older = (await BuildAsync([.. App, "--version", "1.0.0"])).Single().Folder;

        await RunAsync(0, "check", newer, "--against", older);
        Assert.That((await RunAsync(0, "check", newer)).Output, Does.Contain("Nothing is published before it"));
        var refused = await RunAsync(1, "check", older, "--against", newer, "--json");
        await RunAsync(2, "check", older, "--against", newer, "--override", "verison");
        await RunAsync(0, "check", older, "--against", newer, "--override", "version");

        Assert.That(
            ((bool)refused.Json["passed"], (string)refused.Json["findings"][0]["id"]),
            Is.EqualTo((false, "version"))
        );
        Assert.That(refused.Errors, Does.Contain("--override version").And.Contain("The device would not download it"));
        Assert.That(
            Release.Load(older).Overrides.Select(accepted => (accepted.Finding, accepted.Against)),
            Is.EqualTo(new[] { ("version", "2.0.0") })
        );
    }
}
