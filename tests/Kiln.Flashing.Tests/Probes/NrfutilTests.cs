using System.Text;
using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class NrfutilTests : ProbeFixture
{
    private static readonly MemoryImage Unique = At(FactoryData, Seeded.Bytes(0x5000));

    [Test]
    public async Task I_can_flash_a_board_and_keep_its_factory_data_and_settings()
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, MemoryImage.Merge(At(0, new byte[0x9000]), Unique));
        var result = await Flasher.FlashAsync(Request(Whole, At(FactoryData, [1, 2, 3])));

        AssertHolds(desk, Nrf52, MemoryImage.Merge(Whole, Unique));
        Assert.That(desk.Verbs, Is.EqualTo(new[] { "list", "program", "reset" }));
        Assert.That(result.Device, Is.EqualTo(Nrf52.Serial));
        Assert.That(result.Warnings, Has.One.Contains("factory_data"));
        Assert.That(Folder.Files, Has.None.StartWith("state/"));
    }

    [Test]
    public async Task I_can_erase_a_board_and_give_it_new_factory_data()
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, Unique);
        await Flasher.FlashAsync(Request(Whole, At(FactoryData, [1, 2, 3])) with { Erase = true });

        AssertHolds(desk, Nrf52, At(FactoryData, [1, 2, 3, .. Enumerable.Repeat((byte)0xFF, 0x4FFD)]));
    }

    [Test]
    public async Task The_network_core_comes_first_and_the_commands_are_those_of_the_dry_run()
    {
        var desk = Connect(Nrf52, Nrf53);
        var image = MemoryImage.Merge(
            Bootloader,
            At(NetworkFlash, Seeded.Bytes(5000)),
            At(0x1000_0000, Seeded.Bytes(100))
        );
        desk.Write(Nrf53, At(0x1000_0000, new byte[100]));
        var request = Request(image) with { Board = "nrf5340dk", Probe = Nrf53.Serial };
        var plan = (await Flasher.FlashAsync(request with { DryRun = true })).Plan;
        await Flasher.FlashAsync(request);

        AssertHolds(desk, Nrf53, image);
        Assert.That(desk.Calls, Is.EqualTo(plan.Steps.Select(step => step.Command.Arguments)));
        Assert.That(desk.Calls[1], Does.Contain("Network"));
        Assert.That(desk.Calls[^1], Does.Contain("RESET_PIN"));
    }

    [Test]
    public async Task I_can_flash_a_hex_file_that_was_saved_as_utf16()
    {
        var desk = Connect(Nrf52);
        var text = Encoding.ASCII.GetString(IntelHex.Format(Whole)).ReplaceLineEndings("\r\n");
        await Flasher.FlashAsync(
            Request(Folder.Write("FIRMWARE.HEX", [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(text)]))
        );

        AssertHolds(desk, Nrf52, Whole);
    }

    [Test]
    public async Task I_can_flash_an_application_behind_the_bootloader_that_is_there()
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, Bootloader);
        var result = await Flasher.FlashAsync(Request(Application));

        AssertHolds(desk, Nrf52, Whole);
        Assert.That(result.Warnings, Is.Empty);
    }

    private static IEnumerable<TestCaseData> UselessBootloaders() =>
        [
            new(At(0, [0xFF]), "flash is empty") { TestName = "{m}(empty)" },
            new(At(0, Samples.Code(0)), "another program") { TestName = "{m}(a plain program)" },
            new(Samples.Mcuboot(Samples.Key.PublicKey, codeSize: 40_000), "needs more room")
            {
                TestName = "{m}(too large)",
            },
            new(Samples.Mcuboot(Samples.OtherKey.PublicKey), $"trusts the key {Samples.OtherKey.PublicKey.Hash[..16]}")
            {
                TestName = "{m}(another key)",
            },
        ];

    [TestCaseSource(nameof(UselessBootloaders))]
    public async Task Nothing_is_written_behind_a_bootloader_that_would_not_start_it(MemoryImage found, string message)
    {
        var desk = Connect(Nrf52);
        desk.Write(Nrf52, found);
        await Fails.With<FlashRefusedException>(Flasher.FlashAsync(Request(Application)), message);

        Assert.That(desk.Verbs, Is.EqualTo(new[] { "list", "read" }));
    }

    [Test]
    public async Task I_am_warned_of_a_bootloader_whose_key_and_slot_cannot_be_seen()
    {
        Connect(Nrf52).Write(Nrf52, Samples.Mcuboot(key: null, slot: 0xC000));
        var result = await Flasher.FlashAsync(Request(Application));

        Assert.That(result.Warnings, Has.One.Contains("no public key").And.One.Contains("another layout"));
    }

    [TestCase(0, null, "No J-Link is connected")]
    [TestCase(2, null, "1050012345 (PCA10056), 960054321 (PCA10095). Choose one with --probe")]
    [TestCase(1, "777", "No J-Link has the serial number 777. Connected: 1050012345")]
    public async Task Kiln_does_not_guess_the_probe(int connected, string probe, string message)
    {
        var desk = Connect(new[] { Nrf52, Nrf53 }[..connected]);
        await Fails.With<ProbeException>(Flasher.FlashAsync(Request(Whole) with { Probe = probe }), message);

        Assert.That(desk.Verbs, Is.EqualTo(new[] { "list" }));
    }

    private static IEnumerable<TestCaseData> Failures() =>
        [
            new(Nrf52 with { Locked = true }, "program", "The chip is locked"),
            new(Nrf52 with { WornByte = 0 }, "program", "read back differs"),
            new(Nrf53, "program", "not this board's"),
            new(Nrf52 with { UnpluggedDuring = "program" }, "program", "may not boot"),
            new(Nrf52 with { UnpluggedDuring = "reset" }, "reset", "written and verified"),
        ];

    [TestCaseSource(nameof(Failures))]
    public async Task A_failure_is_explained_and_nothing_follows_it(Kit kit, string lastVerb, string message)
    {
        var desk = Connect(kit);
        await Fails.With<ToolFailedException>(
            Flasher.FlashAsync(Request(Folder.Write("app.bin", Samples.Code(0)))),
            message
        );

        Assert.That(desk.Verbs[^1], Is.EqualTo(lastVerb));
        Assert.That(Folder.Files, Has.None.StartWith("state/"));
    }

    [Test]
    public Task I_am_told_how_to_install_the_tool() =>
        Fails.With<ToolNotFoundException>(Flasher.FlashAsync(Request(Whole)), "nrfutil install device");

    [Test]
    public void A_list_that_cannot_be_read_is_not_taken_for_an_empty_one()
    {
        string[] lines = ["Update available", "[1]", """{"type":"task_end","data":{"data":null}}"""];

        Assert.That(
            () => NrfutilOutput.Probes(new(NrfutilCommands.List, 0, lines, lines)),
            Throws.TypeOf<ProbeException>()
        );
    }
}
