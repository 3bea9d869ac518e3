using System.Text;
using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class NrfutilTests : ProbeFixture
{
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

        Assert.That(desk.Operations, Is.All.EqualTo("read"));
    }

    [Test]
    public async Task I_am_warned_of_a_bootloader_whose_key_and_slot_cannot_be_seen()
    {
        Connect(Nrf52).Write(Nrf52, Samples.Mcuboot(key: null, slot: 0xC000));
        var result = await Flasher.FlashAsync(Request(Application));

        Assert.That(result.Warnings, Has.One.Contains("no public key").And.One.Contains("another layout"));
    }

    [TestCase(0, null, "No J-Link is connected")]
    [TestCase(2, null, "1050012345 (PCA10056), 683000111 (PCA10056). Choose one with --probe")]
    [TestCase(1, "777", "No J-Link has the serial number 777. Connected: 1050012345")]
    public async Task Kiln_does_not_guess_the_probe(int connected, string probe, string message)
    {
        var desk = Connect(new[] { Nrf52, new("683000111") }[..connected]);
        await Fails.With<ProbeException>(Flasher.FlashAsync(Request(Whole) with { Probe = probe }), message);

        Assert.That(desk.Operations, Is.Empty);
    }

    [Test]
    public async Task Of_several_kits_the_one_for_this_board_is_taken()
    {
        Connect(Nrf53, Nrf52);

        Assert.That((await Flasher.FlashAsync(Request(Whole))).Device, Is.EqualTo(Nrf52.Serial));
    }

    [Test]
    public async Task An_older_nrfutil_can_flash_but_is_not_let_erase_what_it_cannot_save()
    {
        var desk = Connect(Nrf52 with { OldTool = true });
        await Fails.With<ToolFailedException>(
            Flasher.FlashAsync(Request(Whole) with { Erase = true }),
            "Update it",
            "Nothing was written"
        );
        await Flasher.FlashAsync(Request(Whole));

        AssertHolds(desk, Nrf52, Whole);
        Assert.That(desk.Operations, Is.EqualTo(new[] { "write", "reset" }));
    }

    [Test]
    public Task I_am_told_how_to_install_the_tool() =>
        Fails.With<ToolNotFoundException>(Flasher.FlashAsync(Request(Whole)), "nrfutil install device");

    [Test]
    public void A_list_that_cannot_be_read_is_not_taken_for_an_empty_one()
    {
        string[] lines = ["Update available", "[1]", """{"type":"task_end","data":{"data":null}}"""];

        Assert.That(
            () => NrfutilOutput.Probes(new(new("nrfutil", []), 0, lines, lines)),
            Throws.TypeOf<ProbeException>()
        );
    }
}
