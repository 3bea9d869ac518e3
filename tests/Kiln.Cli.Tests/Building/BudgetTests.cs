using Kiln.Core;
using Kiln.Releases;
using Kiln.Sizes;

namespace Kiln.Cli.Tests.Building;

public class BudgetTests : BuildFixture
{
    private static readonly string[] Build = ["build", "app", "--board", "nrf52840dk"];

    [Test]
    public async Task A_build_may_reach_its_budget_but_fails_one_byte_beyond()
    {
        SetBudgets("{flash: 1m, slot: 50%}");
        var release = (await BuildAsync(Build[1..])).Single();
        var (flash, ram) = SizeAnalysis.Of(release).Total;
        SetBudgets(
            $"[{{flash: 1, ram: {ram}}}, {{boards: nrf52840dk_nrf52840, flash: {flash}}}, {{types: release, ram: 0}}, {{boards: nrf5340dk, ram: 0}}]"
        );
        await RunAsync(0, Build);
        SetBudgets($"{{flash: {flash - 1}, ram: {ram - 1}, slot: 0.1%}}");

        var run = await RunAsync(1, Build);

        Assert.That(
            run.Errors,
            Does.Contain(
                $"nrf52840dk (debug): flash is {flash:N0} bytes, but the budget is {flash - 1:N0}. Free 1 bytes."
            )
        );
        Assert.That(
            run.Errors,
            Does.Contain($"RAM is {ram} bytes")
                .And.Contain($"but the budget is 0.1%. Free {release.UpdateImage.Size - 991:N0} bytes.")
        );
        Assert.That(Release.Exists(release.Folder));
    }

    [Test]
    public async Task Growth_is_measured_from_the_previous_release_or_from_a_baseline()
    {
        SetBudgets("{flash_growth: 10%, ram_growth: 0}");
        Assert.That((await RunAsync(0, Build)).Errors, Does.Contain("Growth on nrf52840dk is not checked"));
        string[] record =
        [
            "size",
            "record",
            "p",
            "c",
            "t",
            "artifacts/releases/blinky/nrf52840dk/debug/1.0.0",
            "app/nrf52840dk.json",
        ];
        await RunAsync(0, record);
        Edit("app/blinky.ld", "KEEP(*(.start))", "KEEP(*(.start))\n. += 512;");

        var grown = await RunAsync(1, [.. Build, "--version", "1.1.0"]);
        await RunAsync(0, [.. Build, "--version", "1.2.0"]);
        SetBudgets("{flash_growth: 500, baseline: '{board}.json'}");
        var fromBaseline = await RunAsync(1, [.. Build, "--version", "1.2.0"]);
        await RunAsync(0, [.. record, "--sdk-totals"]);
        var unlike = await RunAsync(2, [.. Build, "--version", "1.2.0"]);
        SetBudgets("{flash: 200, flash_growth: 500, baseline: missing}");
        var missing = await RunAsync(1, [.. Build, "--version", "1.2.0"]);

        Assert.That(grown.Errors, Does.Contain("flash has grown by 512 bytes").And.Not.Contain("RAM has"));
        Assert.That(fromBaseline.Errors, Does.Contain("nrf52840dk.json, but the budget is 500 bytes. Free 12 bytes."));
        Assert.That(missing.Errors, Does.Contain("the budget is 200").And.Contain("missing does not exist"));
        Assert.That(unlike.Errors, Does.Contain("has the SDK's totals"));
    }

    [Test]
    public async Task A_nearly_full_slot_gets_a_warning_without_any_budget()
    {
        CopyBlinky();
        Edit("app/blinky.ld", "KEEP(*(.start))", "KEEP(*(.start))\n. += 960000;");

        Assert.That(
            (await RunAsync(0, Build)).Errors,
            Does.Match(@"warning: blinky nearly fills nrf52840dk: .* of 991,232 bytes \(97.0%\)")
        );
    }

    [Test]
    public async Task Without_a_bootloader_the_room_ends_at_the_data()
    {
        var release = (await BuildAsync("blinky", "--board", "nrf52840dk", "--type", "no_dfu")).Single();

        var room = Headroom.Of(release, Boards.BoardCatalog.Bundled).Single();

        Assert.That(room.Size, Is.EqualTo(SizeAnalysis.Of(release).Total.Flash));
        Assert.That(room.Capacity, Is.EqualTo(release.Layout.Find(Boards.PartitionRole.FactoryData).Address));
    }

    [TestCase("{flahs: 1K}", "Did you mean 'flash'?")]
    [TestCase("{slot: 95}", "Write 95% for a share")]
    [TestCase("{slot: 120%}", "not a percentage from 0% to 100%")]
    [TestCase("{flash_growth: '1,5%'}", "not a percentage")]
    [TestCase("{flash: 5%}", "takes a size")]
    [TestCase("{types: relaese}", "Did you mean 'release'?")]
    public void A_bad_budget_is_refused_with_its_line(string budgets, string expected)
    {
        SetBudgets(budgets);

        Assert.That(
            () => Recipe.Resolve(Folder["app"]),
            Throws.InstanceOf<InputException>().With.Message.Contain("kiln.yml:8: ").And.Message.Contain(expected)
        );
    }

    private void SetBudgets(string budgets)
    {
        if (!Directory.Exists(Folder["app"]))
        {
            CopyBlinky();
        }

        Folder.Write(
            "app/kiln.yml",
            $"{File.ReadAllText(Repository.PathOf("images/blinky/kiln.yml"))}budgets: {budgets}\n"
        );
    }
}
