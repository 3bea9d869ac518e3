using System.Text.Json.Nodes;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>A made-up vendor's board, which is nothing but the folder tests/boards/acme-a1.</summary>
public class ThirdVendorTests : BuildFixture
{
    private const string Board = "kiln-boards/acme-a1";
    private const string Profile = $"{Board}/board.yml";

    private static readonly string[] Blinky = ["blinky", "--board", "acme-a1"];
    private static readonly string[] Unit =
        "factory-data create --vendor-id 0xFFF1 --product-id 0x8001 --vendor-name A --product-name B --sn A1".Split(
            ' '
        );

    [SetUp]
    public void AddBoard()
    {
        foreach (var file in Directory.GetFiles(Repository.PathOf("tests/boards/acme-a1")))
        {
            Folder.Write($"{Board}/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        }
    }

    [Test]
    public async Task Its_board_builds_blinky_signs_packages_and_plans_a_flash()
    {
        var release = (await BuildAsync(Blinky)).Single();

        await RunAsync(0, "image", "verify", release.UpdateImage.Path, "--key", "state/keys/development.pem");
        var signed = File.ReadAllBytes(release.UpdateImage.Path);
        var flash = IntelHex.Load(release.FlashImage.Path);
        Assert.That(flash.Start, Is.EqualTo(0x0801_0000));
        Assert.That(flash.ToBinary(), Is.EqualTo(signed));
        Assert.That(File.ReadAllBytes(release.Find(FileRole.Ota).Path)[^signed.Length..], Is.EqualTo(signed));
        Assert.That(TextOf(release.Find(FileRole.Elf)), Does.Contain("acme1.c").And.Contain(" on acme-a1"));

        foreach (
            var (method, words) in new Dictionary<string, string[]>
            {
                ["jlink"] = ["-device Cortex-M7", "-device ACME1_512", "savebin part.bin, 0x5C001000, 0x4"],
                ["openocd"] = ["source [find target/acme1x.cfg]", "flash write_image erase 08010000.bin 0x8010000"],
                ["pyocd"] = ["--target acme1", "--erase sector", "savemem 0x8000000 0x10000 bootloader.bin"],
            }
        )
        {
            var plan = (await RunAsync(0, "flash", release.Folder, "--via", method, "--dry-run", "--json")).Json;

            Assert.That(Ranges(plan["written"]), Is.EqualTo(new[] { (0x0801_0000, signed.Length) }));
            Assert.That(Ranges(plan["erased"]), Is.EqualTo(new[] { (0x0801_0000, 0x2000) }));
            Assert.That(Ranges(plan["kept"]), Is.EqualTo(new[] { (0x0807_8000, 0x2000), (0x0807_A000, 0x6000) }));
            Assert.That(words.Where(word => !Commands(plan).Contains(word)), Is.Empty, Commands(plan));
            Assert.That(Commands(plan), Does.Not.Match(@"(?i)\bnrf|nordic|0x10000100"));
        }
    }

    [Test]
    public async Task Without_code_for_its_chip_it_is_told_what_to_add()
    {
        File.Delete(Folder[$"{Board}/blinky.cmake"]);

        Assert.That(await RefusedAsync(2, Blinky), Does.Contain("add blinky.cmake to ").And.Contain("acme-a1"));
    }

    [Test]
    public async Task Code_that_is_added_to_a_boards_folder_replaces_blinkys_own_in_the_next_build()
    {
        Folder.Write("kiln-boards/nrf52840dk/board.yml", "based_on: nrf52840dk\n");
        string[] arguments = ["blinky", "--board", "nrf52840dk"];
        Assert.That(TextOf((await BuildAsync(arguments))[0].Find(FileRole.Elf)), Does.Contain("nrf.c"));

        File.Copy(Folder[$"{Board}/acme1.c"], Folder["kiln-boards/nrf52840dk/acme1.c"]);
        File.Copy(Folder[$"{Board}/blinky.cmake"], Folder["kiln-boards/nrf52840dk/blinky.cmake"]);

        Assert.That(
            TextOf((await BuildAsync(arguments))[0].Find(FileRole.Elf)),
            Does.Contain("acme1.c").And.Not.Contain("nrf.c")
        );
    }

    [Test]
    public async Task Its_factory_data_goes_where_a_flash_takes_it_and_its_sizes_count_its_sections()
    {
        var release = (await BuildAsync(Blinky)).Single();
        await RunAsync(0, [.. Unit, "--release", release.Folder]);

        var plan = await RunAsync(
            0,
            "flash",
            release.Folder,
            "--factory-data",
            "factory-data/A1/factory_data.hex",
            "--dry-run",
            "--json"
        );
        Assert.That(Ranges(plan.Json["written"]), Does.Contain((0x0807_8000, 0x2000)));

        Edit(Profile, "FLASH: [.text, .data]", "CODE: [.text]");
        var record = await RunAsync(0, "size", "record", "acme", "a1", "blinky", release.Folder, "--sdk-totals");
        Assert.That(record.Output, Does.Match(": CODE [1-9]"));
    }

    [TestCase("based_on: nrf52840dk\nchip: efr32mg24")]
    [TestCase("based_on: tlsr9518adk80d\nchip: efr32mg24\nfamily: efr32\nplatform: silabs")]
    public async Task An_unknown_format_of_factory_data_is_refused_with_the_line_to_add(string profile)
    {
        Folder.Write("kiln-boards/lamp/board.yml", profile);

        var refused = await RunAsync(2, [.. Unit, "--board", "lamp"]);
        Assert.That(refused.Errors, Does.Contain("efr32mg24").And.Contain("add 'factory_data: nordic' or"));
        Assert.That(Folder["factory-data"], Does.Not.Exist);

        Folder.Write("kiln-boards/lamp/board.yml", $"{profile}\nfactory_data: nordic");
        await RunAsync(0, [.. Unit, "--board", "lamp"]);
        Assert.That(
            (await RunAsync(0, "factory-data", "show", "factory-data/A1/factory_data.hex")).Output,
            Does.Contain("dac_cert").And.Not.Contain("cert_dclrn")
        );
    }

    [TestCase("", true)]
    [TestCase("factory_data: telink", false)]
    public async Task A_format_that_only_the_platform_speaks_for_is_called_an_assumption(string line, bool warns)
    {
        Folder.Write("kiln-boards/lamp/board.yml", $"based_on: tlsr9518adk80d\nchip: our-module\n{line}");

        var run = await RunAsync(0, [.. Unit, "--board", "lamp"]);

        Assert.That(run.Errors.Contains("add 'factory_data: telink'"), Is.EqualTo(warns), run.Errors);
        Assert.That(
            (await RunAsync(0, "factory-data", "show", "factory-data/A1/factory_data.hex")).Output,
            Does.Contain("cert_dclrn")
        );
    }

    private static (int, int)[] Ranges(JsonNode list) =>
        [.. list.AsArray().Select(range => ((int)range["address"], (int)range["size"]))];

    private static string Commands(JsonNode plan) =>
        string.Join(
            ' ',
            plan["steps"]
                .AsArray()
                .SelectMany(step => (step["command"]?.AsArray() ?? []).Concat(step["script"].AsArray()))
                .Select(word => (string)word)
        );
}
