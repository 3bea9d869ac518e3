using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

/// <summary>What every tool for a Nordic chip has to do alike.</summary>
public class JLinkToolTests : ProbeFixture
{
    private static readonly string[] Methods = ["nrfutil", "nrfjprog", "jlink", "openocd", "pyocd", "west"];
    private static readonly string[] Reading = Methods[..^1];
    private static readonly string[] Recovering = [.. Methods.Except(["jlink"])];
    private static readonly MemoryImage TwoCores = MemoryImage.Merge(Bootloader, At(NetworkFlash, Seeded.Bytes(5000)));

    [TestCaseSource(nameof(Methods))]
    public async Task I_can_flash_a_board_and_keep_its_factory_data_and_settings(string method)
    {
        var desk = Connect(Nrf52);
        var (between, registers) = (At(0x5000, Seeded.Bytes(0x2000)), At(0x1000_1080, [1, 2, 3, 4]));
        desk.Write(Nrf52, MemoryImage.Merge(At(0, new byte[0x5000]), between, Unique, registers));
        var request = Via(method, Request(Whole, At(FactoryData, [1, 2, 3]))) with { Probe = Nrf52.Serial };
        var plan = (await Flasher.FlashAsync(request with { DryRun = true })).Plan;
        var result = await Flasher.FlashAsync(request);

        AssertHolds(desk, Nrf52, MemoryImage.Merge(Whole, between, Unique, registers));
        Assert.That(desk.Operations[^1], Is.EqualTo("reset"));
        Assert.That(
            desk.Calls,
            Is.EqualTo(
                plan.Steps.Select(step => step.Command?.Arguments.Prepend(step.Command.Program))
                    .Where(call => call is not null)
            )
        );
        Assert.That(result.Warnings, Has.One.Contains("factory_data"));
        Assert.That(Folder.Files, Has.None.StartWith("state/"));
    }

    [TestCaseSource(nameof(Reading))]
    public async Task Erasing_saves_the_factory_data_and_I_can_write_it_back(string method)
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, Unique);
        var erased = await Flasher.FlashAsync(Via(method, Request(Whole)) with { Erase = true });
        Assert.That(desk.Read(Nrf52, FactoryData, 0x5000), Is.All.EqualTo(0xFF));

        await Flasher.FlashAsync(Via(method, Request(Application)) with { FactoryData = erased.Backup });

        AssertHolds(desk, Nrf52, MemoryImage.Merge(Whole, Unique.Slice(FactoryData, FactoryData + 0x1000)));
        Assert.That(
            OperatingSystem.IsWindows() || !File.GetUnixFileMode(erased.Backup).HasFlag(UnixFileMode.OtherRead)
        );
    }

    [Test]
    public async Task Nothing_is_erased_if_the_factory_data_cannot_be_saved()
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, Unique);
        Folder.Write("state/factory-data", "a file in the folder's place");
        await Fails.With<KilnException>(Flasher.FlashAsync(Request(Whole) with { Erase = true }), "Cannot keep state");

        AssertHolds(desk, Nrf52, Unique);
    }

    [Test]
    public async Task I_can_erase_a_board_and_give_it_the_factory_data_in_my_image()
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, Unique);
        await Flasher.FlashAsync(Request(Whole, At(FactoryData, [1, 2, 3])) with { Erase = true });

        AssertHolds(desk, Nrf52, At(FactoryData, [1, 2, 3, .. Enumerable.Repeat((byte)0xFF, 0x4FFD)]));
    }

    [TestCaseSource(nameof(Methods))]
    public async Task A_locked_chip_is_explained_and_never_erased_unasked(string method)
    {
        var desk = Connect(Nrf52 with { Locked = true });
        desk.Write(Nrf52, Unique);
        await Fails.With<ToolFailedException>(
            Flasher.FlashAsync(Via(method, Request(Whole)) with { Erase = true }),
            "is locked",
            "--recover"
        );

        AssertHolds(desk, Nrf52, Unique);
    }

    [TestCaseSource(nameof(Recovering))]
    public async Task I_can_recover_a_locked_chip(string method)
    {
        var desk = Connect(Nrf52 with { Locked = true });
        var result = await Flasher.FlashAsync(Via(method, Request(Whole)) with { Recover = true });

        AssertHolds(desk, Nrf52, Whole);
        Assert.That(result.Warnings, Has.One.Contains("--recover destroys factory_data").And.One.Contains(" saved."));
    }

    [TestCaseSource(nameof(Methods))]
    public async Task A_byte_that_was_not_stored_is_found_and_the_board_is_not_reset(string method)
    {
        var desk = Connect(Nrf52 with { WornByte = 0x7000 });
        await Fails.With<KilnException>(
            Flasher.FlashAsync(Via(method, Request(Whole))),
            "read back differs",
            "may not boot"
        );

        Assert.That(desk.Operations, Does.Not.Contain("reset"));
        Assert.That(Folder.Files, Has.None.StartWith("state/"));
    }

    [TestCaseSource(nameof(Methods))]
    public Task A_probe_that_goes_away_is_reported_whatever_the_exit_code(string method)
    {
        Connect(Nrf52 with { UnpluggedDuring = "write" });
        return Fails.With<ToolFailedException>(
            Flasher.FlashAsync(Via(method, Request(Whole))),
            "does not find the probe",
            "may not boot"
        );
    }

    [Test]
    public Task I_am_told_when_only_the_reset_is_missing()
    {
        Connect(Nrf52 with { UnpluggedDuring = "reset" });
        return Fails.With<ToolFailedException>(Flasher.FlashAsync(Request(Whole)), "written and verified");
    }

    [TestCaseSource(nameof(Methods))]
    public async Task A_tool_that_hangs_is_stopped(string method)
    {
        var desk = Connect(Nrf52 with { HangsDuring = "write" });
        var request = Via(method, Request(Whole)) with { WriteTimeout = TimeSpan.FromMilliseconds(500) };
        await Fails.With<ProbeException>(Flasher.FlashAsync(request), "did not finish in 0.5 s", "may not boot");

        Assert.That(desk.Waiting(), Is.Null);
    }

    [TestCaseSource(nameof(Reading))]
    public async Task Another_chip_on_the_probe_is_left_alone(string method)
    {
        var desk = Connect(Nrf53);
        await Fails.With<KilnException>(
            Flasher.FlashAsync(Via(method, Request(Whole))),
            "not this board's",
            "Nothing was written"
        );

        Assert.That(desk.Operations, Does.Not.Contain("write"));
    }

    [Test]
    public async Task The_network_core_comes_first([Values("nrfutil", "nrfjprog", "jlink", "west")] string method)
    {
        var desk = Connect(Nrf53);
        await Flasher.FlashAsync(Via(method, Request(TwoCores) with { Board = "nrf5340dk" }));

        AssertHolds(desk, Nrf53, TwoCores);
        var files = desk.Calls.SelectMany(call => call).Select(Path.GetFileNameWithoutExtension);
        Assert.That(
            files.Where(file => file is "network" or "application"),
            Is.EqualTo(new[] { "network", "application" })
        );
    }

    [Test]
    public async Task I_can_write_external_flash_and_the_uicr([Values("nrfutil", "nrfjprog")] string method)
    {
        var desk = Connect(Nrf52);
        var image = MemoryImage.Merge(Whole, At(0x1000_1080, Seeded.Bytes(8)), At(0x1200_0000, Seeded.Bytes(100)));
        desk.Write(Nrf52, MemoryImage.Merge(At(0x1000_1080, new byte[8]), At(0x1200_0000, new byte[100])));
        await Flasher.FlashAsync(Via(method, Request(image)));

        AssertHolds(desk, Nrf52, image);
    }

    [Test]
    public Task I_am_told_that_the_uicr_of_an_nrf5340_needs_a_full_erase()
    {
        Connect(Nrf53).Write(Nrf53, At(0xFF_8100, new byte[4]));
        return Fails.With<ToolFailedException>(
            Flasher.FlashAsync(Request(Bootloader, At(0xFF_8100, [1, 2, 3, 4])) with { Board = "nrf5340dk" }),
            "UICR",
            "--erase"
        );
    }

    [Test]
    public async Task If_commander_wipes_the_chip_for_a_locked_network_core_the_factory_data_is_not_lost()
    {
        var desk = Connect(Nrf53 with { NetworkLocked = true });
        var request = Request(TwoCores) with { Board = "nrf5340dk", Via = "jlink" };
        var factory = (await Flasher.FlashAsync(request with { DryRun = true })).Plan.Kept.Single(range =>
            range.Name == "factory_data"
        );
        var unique = At((uint)factory.Address, Seeded.Bytes((int)factory.Size));
        desk.Write(Nrf53, unique);
        await Fails.With<ProbeException>(Flasher.FlashAsync(request), "erased factory_data", "--factory-data");
        await Flasher.FlashAsync(
            request with
            {
                FactoryData = Directory.GetFiles(Folder["state/factory-data"]).Single(),
            }
        );

        AssertHolds(desk, Nrf53, MemoryImage.Merge(TwoCores, unique));
    }

    [TestCase("nrf54l15dk", "nrf54l", 0u, 0x2000_8000u, "nrfutil")]
    [TestCase("nrf54l15dk", "nrf54l", 0u, 0x2000_8000u, "jlink")]
    [TestCase("nrf7002dk", "nrf53", 0u, 0x2000_8000u, "nrfjprog")]
    [TestCase("nrf5340dk-cpunet", "nrf53", NetworkFlash, 0x2100_8000u, "nrfutil")]
    [TestCase("nrf5340dk-cpunet", "nrf53", NetworkFlash, 0x2100_8000u, "jlink")]
    public async Task I_can_flash_the_other_nordic_boards(
        string board,
        string family,
        uint address,
        uint stack,
        string method
    )
    {
        var (kit, code) = (new Kit(Family: family), At(address, Samples.Code(address, stack: stack)));
        var desk = Connect(kit);
        desk.Write(kit, At(address, new byte[64]));
        await Flasher.FlashAsync(Request(code) with { Board = board, Via = method });

        AssertHolds(desk, kit, code);
    }
}
