using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class FlashPlanTests : ProbeFixture
{
    private static async Task<FlashPlan> PlanAsync(FlashRequest request) =>
        (await Flasher.FlashAsync(request with { DryRun = true })).Plan;

    private static Task RefusedAsync(FlashRequest request, params string[] parts) =>
        Fails.With<FlashRefusedException>(PlanAsync(request), parts);

    [Test]
    public async Task I_can_see_a_plan_without_the_tool_and_nothing_is_written()
    {
        var plan = await PlanAsync(Request(Whole) with { Probe = "001050012345" });

        Assert.That(
            plan.Erased,
            Is.EqualTo(new FlashRange[] { new("flash_primary", 0, 0x5000), new("flash_primary", 0x7000, 0x1000) })
        );
        Assert.That(plan.Written.Sum(range => range.Size), Is.EqualTo(Whole.Size));
        Assert.That(
            plan.Kept,
            Is.EqualTo(
                new FlashRange[] { new("factory_data", 0xFB000, 0x1000), new("settings_storage", 0xFC000, 0x4000) }
            )
        );
        Assert.That(
            plan.Steps.Where(step => !step.Command.Arguments.Contains("read"))
                .Select(step => string.Join(' ', step.Command.Arguments)),
            Is.EqualTo(
                new[]
                {
                    "--json device list",
                    $"device program --firmware {Folder["firmware.hex"]} --options "
                        + "chip_erase_mode=ERASE_RANGES_TOUCHED_BY_FIRMWARE,ext_mem_erase_mode=ERASE_NONE,verify=VERIFY_READ,reset=RESET_NONE --core Application --family nrf52 "
                        + "--serial-number 1050012345",
                    "device reset --reset-kind RESET_SYSTEM --family nrf52 --serial-number 1050012345",
                }
            )
        );
        Assert.That(Folder.Files, Is.EqualTo(new[] { "firmware.hex" }));
    }

    [Test]
    public async Task Erasing_says_what_it_destroys()
    {
        var plan = await PlanAsync(Request(Whole) with { Erase = true });

        Assert.That(plan.Erased.Select(range => range.Name), Is.EqualTo(new[] { "flash_primary", "uicr" }));
        Assert.That(plan.Kept, Is.Empty);
        Assert.That(
            plan.Warnings,
            Has.One.Contains("destroys factory_data").And.One.Contains("destroys settings_storage")
        );
    }

    [Test]
    public async Task A_bin_file_goes_to_the_slot_if_it_is_signed_and_else_to_the_start()
    {
        Assert.That(
            (await PlanAsync(Request(Folder.Write("signed.bin", Samples.Signed())))).Written[0].Address,
            Is.EqualTo(0x7000)
        );
        Assert.That((await PlanAsync(Request(Folder.Write("plain.bin", Samples.Code(0))))).Written[0].Address, Is.Zero);
    }

    [Test]
    public async Task An_image_for_another_board_is_refused()
    {
        await RefusedAsync(Request(Whole, At(NetworkFlash, [1])), "0x1000000", "nrf52840dk has no flash");
        await RefusedAsync(Request(At(0x2000_0000, Samples.Code(0))), "0x20000000", "has no flash");
        await RefusedAsync(Request(At(0, Samples.Code(0, stack: 0x2008_0000))), "stack, 0x20080000");
    }

    [Test]
    public async Task An_image_for_another_address_is_refused()
    {
        var elsewhere = Samples.Signed(slot: 0xC000);
        await RefusedAsync(Request(At(0xC000, elsewhere)), "signed image at 0xC000", "0x7000");
        await RefusedAsync(Request(At(0, elsewhere)), "signed image at 0x0");
        await RefusedAsync(Request(Folder.Write("signed.bin", elsewhere)), "reset vector, 0xC241");
        await RefusedAsync(Request(Folder["signed.bin"]) with { Port = "port" }, "reset vector, 0xC241");
        await RefusedAsync(Request(Folder.Write("plain.bin", Samples.Code(0x7200))), "reset vector, 0x7241");
        await RefusedAsync(Request(At(0x7200, Samples.Code(0x7200))), "an unsigned image at 0x7200");
    }

    [Test]
    public async Task Erasing_is_refused_if_the_board_could_not_boot_afterwards()
    {
        await RefusedAsync(Request(Application) with { Erase = true }, "has no bootloader", "--erase");
        await RefusedAsync(Request(At(0x1200_0000, [1])) with { Erase = true }, "would leave empty");
    }

    [Test]
    public async Task Code_that_runs_into_factory_data_is_refused_and_not_cut()
    {
        await RefusedAsync(Request(At(0, Samples.Code(0, size: 0xFB010))), "runs into factory_data (0xFB000-0xFBFFF)");
        await RefusedAsync(Request(At(FactoryData, [1, 2, 3])), "only factory data");
    }

    [Test]
    public async Task A_merged_bin_that_reaches_factory_data_with_padding_is_cut_there()
    {
        var merged = MemoryImage.Merge(Whole, At(FactoryData, [1, 2, 3])).ToBinary();
        var plan = await PlanAsync(Request(Folder.Write("merged.bin", merged)));

        Assert.That(plan.Written.Single().End, Is.EqualTo(FactoryData));
        Assert.That(plan.Warnings, Has.One.Contains("left out"));
    }

    [TestCase(1 << 20)]
    [TestCase(4 << 20)]
    public async Task The_calibration_data_is_at_the_end_of_whichever_flash_the_board_has(int size)
    {
        var plan = await PlanAsync(
            Request(Folder.Write("merged.bin", new byte[100]), "tlsr9518adk80d") with
            {
                FlashSize = size,
                Erase = true,
            }
        );

        Assert.That(
            (plan.Erased.Single().Size, plan.Kept.Single().End),
            Is.EqualTo((size - 0x2000, 0x2000_0000 + size))
        );
    }

    [Test]
    public async Task Factory_data_for_another_layout_is_refused()
    {
        await RefusedAsync(
            Request(Whole) with
            {
                FactoryData = Folder.Write("unit.hex", IntelHex.Format(At(0xF7000, [1]))),
            },
            "not inside factory_data"
        );
        await RefusedAsync(
            Request(Whole) with
            {
                FactoryData = Folder.Write("unit.bin", new byte[0x1001]),
            },
            "0xFB000-0xFC000"
        );
    }

    [Test]
    public async Task Recovery_says_what_becomes_of_the_core_that_the_image_lacks()
    {
        var plan = await PlanAsync(Request(Bootloader) with { Board = "nrf5340dk", Recover = true });

        Assert.That(plan.Erased.Select(range => range.Name), Does.Contain("flash_network"));
        Assert.That(plan.Warnings, Has.One.Contains("network core"));
        await RefusedAsync(Request(At(NetworkFlash, [1])) with { Board = "nrf5340dk", Recover = true }, "both cores");
    }

    [TestCase("nrfjprog openocd", false, "nrfjprog")]
    [TestCase("JLinkExe JLink pyocd", false, "jlink")]
    [TestCase("JLinkExe JLink pyocd", true, "pyocd")]
    [TestCase("west", false, "nrfutil")]
    public async Task The_best_installed_tool_that_can_do_the_job_is_taken(
        string installed,
        bool recover,
        string method
    )
    {
        Desk.With(Folder["desk"], installed.Split(' '));

        Assert.That((await PlanAsync(Request(Whole) with { Recover = recover })).Method, Is.EqualTo(method));
    }

    [Test]
    public async Task West_is_not_run_with_a_build_that_would_erase_or_is_for_another_chip()
    {
        var request = Via("west", Request(Whole));
        await Fails.With<InputException>(PlanAsync(request with { BuildFolder = null }), "--build-dir");
        await Fails.With<InputException>(PlanAsync(request with { Board = "nrf54l15dk" }), "no west build");
        Folder.Write("build/NRF52840/zephyr/runners.yaml", "runners: [nrfjprog]\nargs: {nrfjprog: [--erase]}");
        await RefusedAsync(request, "the option --erase");
        Folder.Write("build/NRF52840/zephyr/runners.yaml", "runners: [pyocd]");
        await RefusedAsync(request, "neither nrfutil nor nrfjprog");
    }

    [Test]
    public Task A_tool_that_does_not_write_external_flash_says_so(
        [Values("jlink", "openocd", "pyocd")] string method
    ) => RefusedAsync(Request(Whole, At(0x1200_0000, [1])) with { Via = method }, "external flash");

    [Test]
    public async Task A_page_that_is_shared_with_settings_is_not_erased()
    {
        var board = Boards.BoardCatalog.Bundled.Get("nrf52840dk") with
        {
            Layout = new([new("settings_storage", "flash_primary", 0xC00, 0x400)]),
        };

        await RefusedAsync(
            Request(At(0, Samples.Code(0))) with
            {
                Boards = new([board]),
            },
            "shares a flash page with settings_storage"
        );
    }

    [Test]
    public async Task A_file_that_is_no_firmware_gets_a_clear_error()
    {
        var ota = OtaImage.Create(new(0xFFF1, 0x8001, 2, "2"), Samples.Signed()).Bytes.ToArray();
        await Fails.With<InputException>(PlanAsync(Request(Folder.Write("matter.ota", ota))), "update container");
        await Fails.With<InputException>(PlanAsync(Request(Folder.Write("empty.bin", ""))), "holds no data");
        await Fails.With<InputException>(PlanAsync(Request(Folder["missing.hex"])), "does not exist");
        await Fails.With<InputException>(
            PlanAsync(Request(Folder.Write("cut.bin", Samples.Signed()[..^9]))),
            "cut short"
        );
    }

    [TestCase("nrf52840dk", "nrfutl", null, null, "Did you mean")]
    [TestCase("nrf52840dk", "smp", "", null, "--port is empty")]
    [TestCase("tlsr9118bdk40d", "sctool", "udp://localhost", null, "Only --via smp")]
    [TestCase("nrf52840dk", "NRFUTIL", "COM3", null, "does not use")]
    [TestCase("nrf52840dk", null, "COM3", "123", "both choose")]
    [TestCase("nrf52840dk", null, null, "1,2", "not '1,2'")]
    [TestCase("tlsr9518adk80d", "nrfutil", null, null, "Use --via bdt, spi_burn or smp")]
    [TestCase("tlsr9518adk80d", "bdt", null, "123", "does not use --probe")]
    [TestCase(null, null, null, null, "Pass --board")]
    public Task Options_that_do_not_fit_are_refused(
        string board,
        string via,
        string port,
        string probe,
        string message
    ) =>
        Fails.With<InputException>(
            PlanAsync(Request(Whole) with { Board = board, Via = via, Port = port, Probe = probe }),
            message
        );

    [Test]
    public Task Smp_does_not_pretend_to_erase() =>
        Fails.With<InputException>(
            PlanAsync(Request(Application) with { Port = "COM3", Erase = true }),
            "does not use"
        );
}
