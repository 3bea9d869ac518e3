using Kiln.Core;

namespace Kiln.Flashing.Tests;

/// <summary>What the generic tools are asked to do to a chip that only a board.yml describes.</summary>
public class OtherVendorTests : ProbeFixture
{
    [Test]
    public async Task OpenOCD_erases_by_address_unless_the_board_has_a_command()
    {
        var request = Acme("openocd") with { Erase = true };
        Assert.That(
            await CommandsAsync(request),
            Does.Contain("flash erase_address 0x8000000 0x80000").And.Not.Contain("nrf5 ")
        );

        request = Acme(
            "openocd",
            "probe:",
            "probe:\n  openocd_erase: acme mass_erase 0\n  openocd_recover: '{chip} unlock 0'"
        );
        Assert.That(
            await CommandsAsync(request with { Erase = true, Recover = true }),
            Does.Contain("acme1x unlock 0").And.Contain("acme mass_erase 0").And.Not.Contain("erase_address")
        );
    }

    [TestCase("-mcpu=cortex-m0plus", "Cortex-M0+")]
    [TestCase("-mcpu=cortex-m33+nodsp", "Cortex-M33")]
    public async Task The_compilers_flags_name_the_processor_for_JLink(string flag, string core) =>
        Assert.That(await CommandsAsync(Acme("jlink", "-mcpu=cortex-m7", flag)), Does.Contain($"-device {core} "));

    [TestCase("jlink", "-mcpu=cortex-m7, ", "", "'probe: {jlink_core: Cortex-M4}'")]
    [TestCase("jlink", "architecture: arm", "architecture: riscv32", "only Arm processors")]
    [TestCase("openocd", "architecture: arm", "architecture: riscv32", "only Arm processors")]
    [TestCase("pyocd", "architecture: arm", "architecture: riscv32", "only Arm processors")]
    [TestCase("openocd", "probe:", "probe:\n  uicr: [{address: 0x1fff0000, size: 1K}]", "{openocd_erase: COMMAND}")]
    [TestCase("pyocd", "probe:", "reserved: {trim: {size: 8K}}\nprobe:", "which the chip's maker wrote")]
    public void What_Kiln_cannot_know_or_undo_is_refused(string method, string from, string to, string message) =>
        Assert.That(
            () => Flasher.FlashAsync(Acme(method, from, to) with { Erase = true }),
            Throws.InstanceOf<KilnException>().With.Message.Contains(message)
        );

    [Test]
    public void OpenOCD_does_not_guess_how_to_unlock() =>
        Assert.That(
            () => Flasher.FlashAsync(Acme("openocd") with { Recover = true }),
            Throws.TypeOf<FlashRefusedException>().With.Message.Contains("'probe: {openocd_recover: COMMAND}'")
        );

    [Test]
    public void West_is_refused_where_its_runners_could_erase_more_than_the_plan_says()
    {
        Folder.Write("build/zephyr/.config", "CONFIG_SOC_ACME1=y\n");
        Folder.Write("build/zephyr/runners.yaml", "runners: [jlink, openocd]\n");

        Assert.That(
            () => Flasher.FlashAsync(Acme("west") with { BuildFolder = Folder["build"] }),
            Throws.TypeOf<FlashRefusedException>().With.Message.Contains("Use another --via")
        );
    }

    [Test]
    public void The_part_number_is_compared_under_its_mask()
    {
        var board = Acme("jlink").Boards.Get("acme");

        Assert.That(() => board.CheckPart([0xA1, 0x64, 0x03, 0x20]), Throws.Nothing);
        Assert.That(
            () => board.CheckPart([0xA2, 0x64, 0x03, 0x20]),
            Throws.TypeOf<FlashRefusedException>().With.Message.Contains("0x4A2")
        );
    }

    private static async Task<string> CommandsAsync(FlashRequest request) =>
        string.Join(
            ' ',
            (await Flasher.FlashAsync(request)).Plan.Steps.SelectMany(step => step.Command?.Arguments ?? [])
        );
}
