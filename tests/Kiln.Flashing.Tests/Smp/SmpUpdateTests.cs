using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class SmpUpdateTests : SmpFixture
{
    [Test]
    public async Task I_can_update_a_running_application_which_starts_the_image_on_test()
    {
        var server = Application();
        var result = await FlashAsync(server);

        Assert.That((server.Primary, server.Secondary, server.OnTest), Is.EqualTo((New, Old, true)));
        Assert.That(result.Warnings, Has.One.Contains("on test"));
        Assert.That(Progress, Does.Contain(new FlashProgress("Uploading", New.Length, New.Length)));
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task I_can_fill_an_empty_board_through_recovery(bool listsOnlyVersions)
    {
        var server = new SmpServer(Samples.Key.PublicKey) { ListsOnlyVersions = listsOnlyVersions };
        await FlashAsync(server);

        Assert.That(server.Primary, Is.EqualTo(New));
        Assert.That(server.Count("mark"), Is.Zero);
        Assert.That(server.Requests[^1].Name, Is.EqualTo("reset"));
    }

    [Test]
    public async Task I_can_upload_a_signed_hex_file_without_its_padding()
    {
        var server = Recovery();
        await FlashAsync(
            server,
            image: IntelHex.Format(
                MemoryImage.FromBytes(0x7000, (byte[])[.. New, .. Enumerable.Repeat((byte)0xFF, 999)])
            )
        );

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [TestCase(384)]
    [TestCase(2048)]
    public async Task The_buffer_that_a_device_states_is_filled(int size)
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { BufferSize = size, StatesBufferSize = true };
        await FlashAsync(server);

        Assert.That(server.Requests.Max(request => request.Size) + 4, Is.InRange(size - 4, size));
    }

    [TestCase(1)]
    [TestCase(2)]
    public async Task I_can_update_a_device_that_speaks_only_one_version_of_the_protocol(int version)
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { OnlyVersion = version };
        await FlashAsync(server);

        Assert.That(server.Primary, Is.EqualTo(New));
    }

    [Test]
    public async Task Flashing_twice_does_not_undo_an_image_on_test()
    {
        var server = Application();
        await FlashAsync(server);
        server.Requests.Clear();
        var result = await FlashAsync(server);

        Assert.That(server.Primary, Is.EqualTo(New));
        Assert.That((server.Count("upload"), server.Count("reset")), Is.EqualTo((0, 0)));
        Assert.That(result.Warnings, Has.One.Contains("not reset"));
    }

    [Test]
    public async Task I_am_told_that_an_image_on_test_blocks_the_next()
    {
        var server = Application();
        await FlashAsync(server);

        await Fails.With<SmpException>(
            FlashAsync(server, image: Samples.Signed("3.0.0")),
            "slot is in use",
            "Reset the board"
        );
    }

    [Test]
    public async Task I_am_told_when_the_bootloader_rejects_what_the_application_took()
    {
        var server = Application();
        await Fails.With<SmpException>(
            FlashAsync(server, image: Samples.Signed(key: Samples.OtherKey)),
            "old image, version 1.0.0",
            "--key"
        );

        Assert.That(server.Primary, Is.EqualTo(Old));
    }

    [Test]
    public async Task A_board_stays_in_recovery_if_it_does_not_trust_the_key()
    {
        var server = Recovery();
        await Fails.With<SmpException>(
            FlashAsync(server, image: Samples.Signed(key: Samples.OtherKey)),
            "does not list",
            "--key"
        );

        Assert.That(server.Count("reset"), Is.Zero);
    }

    [Test]
    public async Task An_image_that_is_stored_wrongly_is_not_marked()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { WornByte = 1000 };
        await Fails.With<SmpException>(FlashAsync(server), "another hash");

        Assert.That(server.Pending, Is.False);
    }

    [Test]
    public Task I_am_told_when_the_image_is_larger_than_the_slot() =>
        Fails.With<SmpException>(
            FlashAsync(new SmpServer(Samples.Key.PublicKey, Old) { SlotSize = 4096 }),
            "larger than its slot"
        );

    [Test]
    public async Task I_am_told_when_the_new_image_was_not_seen_to_start()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { SilentAfterSwap = true };
        var result = await FlashAsync(server, timing: Quick with { Boot = TimeSpan.FromMilliseconds(500) });

        Assert.That(result.Warnings, Has.One.Contains("has not seen the image start"));
    }

    [Test]
    public async Task A_damaged_or_unsigned_file_never_reaches_the_device()
    {
        var server = Recovery();
        await Fails.With<InputException>(
            FlashAsync(server, image: [.. New[..900], (byte)~New[900], .. New[901..]]),
            "is damaged"
        );
        await Fails.With<InputException>(FlashAsync(server, image: New[..900]), "cut short");
        await Fails.With<InputException>(FlashAsync(server, image: Samples.Code(0)), "not an MCUboot image");

        Assert.That(server.Requests, Is.Empty);
    }
}
