using Kiln.Core;

namespace Kiln.Boards.Tests;

/// <summary>A profile that states none of the vendor's keys gets what Kiln 0.1.0 had in its code for those names.</summary>
public class ReleasedBoardTests
{
    private const string Nordic = "nordic; chip-build-nrf-platform; partition-manager; text rodata bss";
    private const string Telink = "telink; chip-build-telink; devicetree; text bss noinit";

    private const string Nrf52 = "Cortex-M4; part 52840 at 10000100; UICR 10001000+1000 erasable; system reset";
    private const string Nrf53 = "Cortex-M33; part 5340 at FF020C; UICR FF8000+1000; UICR 1FF8000+800 network";
    private const string Nrf53Network =
        "Cortex-M33; part 5340 at FF020C; UICR 1FF8000+800 network; network core of nrf53";
    private const string Nrf54L = "Cortex-M33; part 54B15 at FFC31C; UICR FFD000+1000; overwrites; no external_flash";
    private const string B92 = "unlocks";

    private static readonly string Stored = Repository.PathOf("tests/stored/0.1.0/boards");

    private static readonly Dictionary<string, (string Sdk, string Probe)> Expected = new()
    {
        ["nrf52840dk"] = (Nordic, Nrf52),
        ["nrf52840dongle"] = (Nordic, Nrf52),
        ["nrf5340dk"] = (Nordic, Nrf53),
        ["nrf5340dk-cpunet"] = (Nordic, Nrf53Network),
        ["nrf54l15dk"] = (Nordic, Nrf54L),
        ["nrf7002dk"] = (Nordic, Nrf53),
        ["tlsr9118bdk40d"] = (Telink, ""),
        ["tlsr9258a"] = (Telink, ""),
        ["tlsr9518adk80d"] = (Telink, ""),
        ["tlsr9518adk80d-mars"] = (Telink, ""),
        ["tlsr9518adk80d-usb"] = (Telink, ""),
        ["tlsr9528a"] = (Telink, B92),
        ["tlsr9528a_retention"] = (Telink, B92),
    };

    private static IEnumerable<string> Names => Directory.GetDirectories(Stored).Select(Path.GetFileName);

    [TestCaseSource(nameof(Names))]
    public void A_copy_of_a_released_board_behaves_as_it_did(string name)
    {
        var board = BoardProfile.Load(Path.Join(Stored, name));

        Assert.That(Describe(board), Is.EqualTo(Expected[name]));
        Assert.That(board.IsFactoryDataAssumed, Is.False);
    }

    [TestCaseSource(nameof(Names))]
    public void So_does_a_profile_that_a_program_makes_or_changes(string name)
    {
        var old = BoardProfile.Load(Path.Join(Stored, name));
        var made = new BoardProfile
        {
            Name = "made",
            Description = "",
            Platform = old.Platform,
            Family = old.Family,
            Chip = old.Chip,
            ZephyrName = "made",
            LegacyZephyrName = "made",
            Cpu = old.Cpu,
            Memories = old.Memories,
            Layout = old.Layout,
            OtaPayload = old.OtaPayload,
            FlashFormat = old.FlashFormat,
        };
        Assert.That(Describe(made), Is.EqualTo(Expected[name]));

        foreach (var other in BoardCatalog.Bundled.All)
        {
            // Its traits are in use before it is changed.
            Assert.That(other.Traits.FactoryData, Is.Not.Null);
            var changed = other with { Platform = old.Platform, Family = old.Family, Chip = old.Chip };
            Assert.That(Describe(changed), Is.EqualTo(Expected[name]), other.Name);
        }
    }

    [TestCase("nrf52840dk", "family: nrf54l\nchip: nRF54L15", Nordic, Nrf54L)]
    [TestCase("nrf54l15dk", "family: nrf53\nchip: nrf5340", Nordic, Nrf53)]
    [TestCase(
        "nrf52840dk",
        "chip: nrf52833",
        Nordic,
        "Cortex-M4; part 52833 at 10000100; UICR 10001000+1000 erasable; system reset"
    )]
    [TestCase("nrf52840dk", "chip: nrf52840_qiaa", Nordic, "Cortex-M4; UICR 10001000+1000 erasable; system reset")]
    [TestCase("nrf52840dk", "family: nrf91\nchip: nrf9160", Nordic, "Cortex-M33")]
    [TestCase("nrf52840dk", "platform: telink", "nordic; chip-build-telink; devicetree; text bss noinit", Nrf52)]
    [TestCase("tlsr9528a", "platform: other", "telink; ; partition-manager; .text .rodata .data .bss", B92)]
    [TestCase("tlsr9528a", "family: tl321x\nchip: tl3218", Telink, "")]
    [TestCase("tlsr9518adk80d", "family: b92\nchip: our-module", Telink, B92)]
    public void A_child_gets_the_defaults_of_its_own_names(string basis, string lines, string sdk, string probe)
    {
        using var folder = new TempFolder();
        folder.Write("board.yml", $"format: 1\nbased_on: {basis}\n{lines}\n");

        Assert.That(Describe(BoardProfile.Load(folder.Path)), Is.EqualTo((sdk, probe)));
    }

    [Test]
    public void A_module_that_OpenOCD_knows_as_an_nRF_keeps_that_drivers_commands()
    {
        var probe = (BoardCatalog.Bundled.Get("nrf52840dk") with { Family = "bt", Chip = "bt840" }).Traits.Probe;

        Assert.That(
            (probe.OpenOcdFolder, probe.OpenOcdErase, probe.OpenOcdRecover),
            Is.EqualTo(("nordic", "nrf5 mass_erase", "{chip}_recover"))
        );
    }

    private static (string Sdk, string Probe) Describe(BoardProfile board)
    {
        var (traits, probe) = (board.Traits, board.Traits.Probe);
        var sections = string.Join(' ', traits.SizeTotals.SelectMany(region => region.Sections));
        string[] facts =
        [
            probe.JLinkCore,
            probe.Part is { Mask: uint.MaxValue } part ? $"part {part.Number:X} at {part.Address:X}" : null,
            .. probe.Uicr.Select(area =>
                $"UICR {area.Address:X}+{area.Size:X}{(area.IsErasable ? " erasable" : "")}"
                + (area.Core == ChipCore.Network ? " network" : "")
            ),
            probe.Reset == ResetKind.System ? "system reset" : null,
            probe.Core == ChipCore.Network ? $"network core of {probe.ToolFamily}" : probe.ToolFamily,
            probe.Overwrites ? "overwrites" : null,
            .. probe.Unmapped.Select(name => $"no {name}"),
            probe.UnlockFlash ? "unlocks" : null,
        ];
        return (
            $"{EnumNames.Of(traits.FactoryData.Value)}; {traits.Container}; {EnumNames.Of(traits.Layout)}; {sections}",
            string.Join("; ", facts.OfType<string>())
        );
    }
}
