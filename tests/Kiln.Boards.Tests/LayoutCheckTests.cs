using System.Text.RegularExpressions;
using System.Xml.Linq;
using Kiln.Core;

namespace Kiln.Boards.Tests;

public class LayoutCheckTests
{
    private static IEnumerable<string> Boards => BoardCatalog.Bundled.All.Select(board => board.Name);

    private static string Corpus => Judge.Require("KILN_TEST_CORPUS", "the folder of real layouts and builds");

    [TestCaseSource(nameof(Boards))]
    public void A_default_layout_has_no_finding_and_reads_back_as_written(string name)
    {
        var usual = BoardCatalog.Bundled.Get(name);
        foreach (var board in usual.FlashSizes.Select(size => usual.WithFlashSize(size)).Append(usual))
        {
            Assert.That(LayoutCheck.Run(board.Layout, board, board.Boot), Is.Empty);
            Assert.That(Parse(board.Layout.ToPartitionManager()), Is.EqualTo(board.Layout));
        }
    }

    [TestCase("nrf52840dk", "a: {address: 0, size: 8K}|b: {address: 4K, size: 8K}", "overlap", "by 4,096 bytes")]
    [TestCase(
        "nrf52840dk",
        "mcuboot_primary: {address: 0, size: 64K}|factory_data: {address: 4K, size: 4K}",
        "overlap",
        "factory_data"
    )]
    [TestCase(
        "nrf52840dk",
        "s: {address: 0, size: 8K, span: [a]}|a: {address: 0, size: 8K}|b: {address: 4K, size: 4K}",
        "overlap",
        "a (0x0"
    )]
    [TestCase("nrf52840dk", "a: {address: 0xff000, size: 8K}", "past-end", "4,096 bytes past the end")]
    [TestCase("nrf52840dk", "a: {address: 0x2003f000, size: 8K, region: sram_primary}", "past-end", "0x20040000")]
    [TestCase("tlsr9528a", "a: {address: 0, size: 4K, region: external_flash}", "past-end", "does not have")]
    [TestCase("nrf52840dk", "settings_storage: {address: 0xfc800, size: 4K}", "page-boundary", "0x1000 bytes")]
    [TestCase("nrf52840dk", "s: {address: 0, size: 8K, span: [a]}|a: {address: 0, size: 4K}", "span", "does not match")]
    [TestCase(
        "nrf52840dk",
        "s: {address: 0, size: 4K, span: [a, absent]}|a: {address: 0, size: 8K}",
        "span",
        "does not match"
    )]
    [TestCase(
        "nrf52840dk",
        "mcuboot_primary: {address: 0, size: 64K}|mcuboot_secondary: {address: 64K, size: 68K}",
        "swap",
        "swap-using-move needs"
    )]
    [TestCase("nrf52840dongle", "settings_storage: {address: 0xfc000, size: 16K}", "reserved", "open_bootloader")]
    [TestCase("tlsr9518adk80d", "settings_storage: {address: 0x1f0000, size: 64K}", "reserved", "calibration")]
    public void Each_fault_is_one_error(string name, string lines, string id, string message)
    {
        var board = BoardCatalog.Bundled.Get(name);

        var findings = LayoutCheck.Run(Parse(lines), board, board.Boot);

        Assert.That(
            findings.Select(finding => (finding.Id, finding.Severity)),
            Is.EqualTo(new[] { (id, Severity.Error) })
        );
        Assert.That(findings[0].Message, Does.Contain(message));
    }

    [TestCase("")]
    [TestCase(
        "mcuboot_primary: {address: 32K, size: 64K, span: [mcuboot_pad, app]}|mcuboot_pad: {address: 32K, size: 0x200}"
    )]
    [TestCase(
        "mcuboot_primary: {address: 0, size: 68K}|app: {address: 0x200, size: 0x10e00}|mcuboot_secondary: {address: 68K, size: 64K}"
    )]
    [TestCase("a: {address: 0, size: 4K, span: [b]}|b: {address: 0, end_address: 4K, span: [a]}")]
    public void A_partial_file_is_normal(string lines) =>
        Assert.That(LayoutCheck.Run(Parse(lines), null, null), Is.Empty);

    [TestCase("storage_partition: {address: 64K, size: 8K}", null, null)]
    [TestCase("storage_partition: {address: 64K, size: 16K}", "settings", Severity.Error)]
    [TestCase("slot1_partition: {address: 60K, size: 16K}", "settings", Severity.Error)]
    [TestCase("", "settings", Severity.Warning)]
    [TestCase("nvs_storage: {address: 64K, size: 8K}|logs: {address: 84K, size: 4K}", "partition", Severity.Warning)]
    public void An_update_crosses_only_if_the_data_stays_in_place(string next, string id, Severity? severity)
    {
        var shipped = Parse("settings_storage: {address: 64K, size: 8K}|logs: {address: 80K, size: 4K}");

        var finding = LayoutComparison.Upgrade(shipped, Parse(next) with { IsPartial = true }).SingleOrDefault();

        Assert.That((finding?.Id, finding?.Severity), Is.EqualTo((id, severity)));
    }

    [Test]
    public void A_map_shows_gaps_and_members_and_keeps_names_as_text()
    {
        var map = new LayoutMap(Parse("s: {address: 4K, size: 4K, span: ['<a&>']}|'<a&>': {address: 4K, size: 4K}"));

        Assert.That(
            map.ToLines(),
            Is.EqualTo(
                new[]
                {
                    "flash_primary, 8 KiB",
                    "  0x00000000  0x00001000        4 KiB  (not stated)  ································",
                    "  0x00001000  0x00002000        4 KiB  s             ················████████████████",
                    "  0x00001000  0x00002000        4 KiB    <a&>        ················▒▒▒▒▒▒▒▒▒▒▒▒▒▒▒▒",
                }
            )
        );
        Assert.That(
            XDocument.Parse(map.ToSvg()).Root.Elements().Select(element => element.Value),
            Does.Contain("<a&>")
        );
    }

    [Test]
    public void Every_real_file_reads_with_the_numbers_that_it_states()
    {
        var files = Directory.GetFiles(Path.Join(Corpus, "layouts"), "*.yml");
        Assert.That(files, Is.Not.Empty);
        foreach (var file in files)
        {
            var (text, layout) = (File.ReadAllText(file), FlashLayout.Read(file));
            IEnumerable<long> Stated(string key) =>
                Regex
                    .Matches(text, $@"(?m)^ +{key}: (\w+)")
                    .Select(match => Convert.ToInt64(match.Groups[1].Value, 16));
            Assert.That(
                layout.Partitions.Select(part => (part.Address, part.Size)),
                Is.EqualTo(Stated("address").Zip(Stated("size"))),
                file
            );

            // Of the vendors' files none has a fault. One sample shares its secondary slots between two images.
            var name = Path.GetFileName(file).Split('_', '.');
            var board = name[0] == "chip" ? BoardCatalog.Bundled.Get(name[2]) : null;
            Assert.That(
                LayoutCheck.Run(layout, board, board?.Boot).Select(finding => finding.Id),
                Is.EqualTo(name[0] == "hellesvik" ? ["overlap"] : Array.Empty<string>()),
                file
            );
        }
    }

    private static FlashLayout Parse(string lines) =>
        PartitionManagerReader.Read(YamlFile.Parse(lines.Replace('|', '\n'), "pm_static.yml"));
}
