using Kiln.Core;

namespace Kiln.Boards.Tests;

public class TraitTests
{
    [Test]
    public void A_boards_own_key_replaces_only_that_default()
    {
        var traits = Load("factory_data: Telink\nprobe: {Reset: PIN, uicr: []}\nsdk: {layout: devicetree}").Traits;

        Assert.That(
            (traits.FactoryData, traits.Probe.Reset, traits.Probe.Uicr.Count, traits.Layout),
            Is.EqualTo((FactoryDataFormat.Telink, ResetKind.Pin, 0, SdkLayout.Devicetree))
        );
        Assert.That(
            (traits.Probe.JLinkCore, traits.Probe.Part.Number, traits.Container),
            Is.EqualTo(("Cortex-M4", 0x52840, "chip-build-nrf-platform"))
        );
    }

    [Test]
    public void What_a_board_states_outlasts_a_change_of_its_family()
    {
        var probe = (Load("probe: {jlink_core: Cortex-M0+}") with { Family = "nrf54l" }).Traits.Probe;

        Assert.That((probe.JLinkCore, probe.Overwrites), Is.EqualTo(("Cortex-M0+", true)));
    }

    [Test]
    public void An_empty_part_turns_the_check_off() =>
        Assert.That(Load("probe: {part: {}}").Traits.Probe.Part, Is.Null);

    [TestCase("factory_data: silabs", "'factory_data' takes nordic or telink, not 'silabs'")]
    [TestCase("sdk: {layout: dts}", "'layout' takes partition-manager or devicetree")]
    [TestCase("sdk: {container: --privileged}", "'--privileged' is not an image's name")]
    [TestCase("probe: {jlink_cor: Cortex-M4}", "Did you mean 'jlink_core'?")]
    [TestCase("probe: {jlink_core: Cortex M4}", "'Cortex M4' is not a processor's name")]
    [TestCase("probe: {part: {address: 0x100}}", "'part' needs a value for 'number'")]
    [TestCase("probe: {part: {address: 0x100, number: 0x1450, mask: 0xfff}}", "0x1450 has bits outside the mask 0xFFF")]
    [TestCase("probe: {uicr: [{address: 0xff000, size: 8K}]}", "0xFF000-0x100FFF overlaps flash_primary")]
    [TestCase("probe: {unmapped: [external_flsh]}", "Did you mean 'external_flash'?")]
    [TestCase("probe: {unmapped: [flash_primary]}", "besides flash_primary")]
    [TestCase("size_totals: {FLASH: [.text], RAM: [.text]}", "'.text' is listed twice")]
    public void A_mistake_is_refused_on_reading_with_its_line(string line, string message) =>
        Assert.That(
            () => Load(line),
            Throws.TypeOf<InputException>().With.Message.Contains("board.yml:2: ").And.Message.Contains(message)
        );

    private static BoardProfile Load(string lines)
    {
        using var folder = new TempFolder();
        folder.Write("board.yml", $"based_on: nrf52840dk\n{lines}\n");
        return BoardProfile.Load(folder.Path);
    }
}
