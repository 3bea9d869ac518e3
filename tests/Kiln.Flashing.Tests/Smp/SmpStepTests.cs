using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing.Tests;

public class SmpStepTests : SmpFixture
{
    private static readonly byte[] Radio = Samples.Signed("0.0.0", size: 2500, slot: 0x0100_8800);
    private static readonly byte[] Zip = new DfuZip([new("net.bin", Radio, 1), new("app.bin", New)]).ToBytes();

    private static SmpServer TwoCores(byte[] running = null) =>
        new(Samples.Key.PublicKey, running ?? Old) { HasNetworkCore = true };

    [Test]
    public async Task I_can_confirm_an_image_so_that_it_survives_a_reset()
    {
        var server = Application();
        var result = await FlashAsync(server, SmpActivation.Confirm);
        await StepAsync(server, device => device.ResetAsync());

        Assert.That(server.Primary, Is.EqualTo(New));
        Assert.That(result.Warnings, Is.Empty);
    }

    [Test]
    public Task An_image_that_never_answers_is_not_called_confirmed() =>
        Fails.With<SmpException>(
            FlashAsync(
                new(Samples.Key.PublicKey, Old) { SilentAfterSwap = true },
                SmpActivation.Confirm,
                TimeSpan.FromMilliseconds(300)
            ),
            "not confirmed"
        );

    [Test]
    public async Task I_can_upload_test_reset_and_then_confirm_or_revert([Values] bool confirm)
    {
        var server = Application();
        await FlashAsync(server, SmpActivation.None);
        Assert.That((server.Pending, server.Count("reset")), Is.EqualTo((false, 0)));

        Assert.That(
            (await StepAsync(server, device => device.TestAsync())).Single(slot => slot.Pending).Version,
            Is.EqualTo("2.0.0.7")
        );
        await StepAsync(server, device => device.ResetAsync());
        await StepAsync(server, device => confirm ? device.ConfirmAsync() : device.ListAsync());
        await StepAsync(server, device => device.ResetAsync());

        Assert.That(server.Primary, Is.EqualTo(confirm ? New : Old));
    }

    [Test]
    public async Task Confirming_in_recovery_does_not_bring_the_old_image_back([Values] bool onTest)
    {
        var server = Application();
        await FlashAsync(server, onTest ? SmpActivation.Test : SmpActivation.Confirm);
        server.EnterRecovery();

        var confirming = StepAsync(server, device => device.ConfirmAsync());
        await (onTest ? Fails.With<SmpException>(confirming, "in MCUboot's recovery") : confirming);

        Assert.That((server.Primary, server.Secondary, server.Pending), Is.EqualTo((New, Old, false)));
    }

    [Test]
    public async Task A_refusal_of_zephyr_3_4_is_not_taken_for_success()
    {
        var server = new SmpServer(Samples.Key.PublicKey, Old) { IsZephyr34 = true };
        await FlashAsync(server);

        await Fails.With<SmpException>(StepAsync(server, device => device.EraseAsync()), "slot is in use");
    }

    [Test]
    public async Task I_can_erase_the_update_slots_but_not_the_way_back()
    {
        var server = TwoCores();
        await FlashAsync(server, SmpActivation.None, image: Zip);
        Assert.That(await StepAsync(server, device => device.EraseAsync()), Has.Exactly(1).Items);
        await Fails.With<SmpException>(StepAsync(server, device => device.TestAsync()), "Upload one first");

        await FlashAsync(server);
        await Fails.With<SmpException>(StepAsync(server, device => device.EraseAsync()), "slot is in use");
    }

    [Test]
    public async Task I_can_update_both_cores_from_a_zip_with_one_reset([Values] bool applicationIsCurrent)
    {
        var server = TwoCores(applicationIsCurrent ? New : Old);
        await FlashAsync(server, image: Zip);

        Assert.That((server.Primary, server.Network, server.Count("reset")), Is.EqualTo((New, Radio, 1)));
    }

    [Test]
    public async Task Nothing_is_marked_if_one_image_of_a_set_is_refused()
    {
        var server = Application();
        await Fails.With<SmpException>(FlashAsync(server, image: Zip), "refused");

        Assert.That((server.Pending, server.Count("reset")), Is.EqualTo((false, 0)));
    }

    [Test]
    public async Task Recovery_never_gets_the_network_core_s_image_in_the_application_s_slot()
    {
        var server = Recovery();
        var (first, second) = (await FlashAsync(server, image: Zip), await FlashAsync(server, image: Zip));

        Assert.That(server.Primary, Is.EqualTo(New));
        Assert.That(first.Warnings.Concat(second.Warnings), Has.Exactly(2).Contains("Image 1 was not uploaded"));
    }

    [Test]
    public Task A_zip_with_a_damaged_image_never_reaches_the_device() =>
        Fails.With<InputException>(
            FlashAsync(
                "no port",
                new DfuZip([
                    new("app.bin", New),
                    new("net.bin", (byte[])[.. Radio[..900], (byte)~Radio[900], .. Radio[901..]], 1),
                ]).ToBytes()
            ),
            "net.bin"
        );

    private static async Task<T> StepAsync<T>(SmpServer server, Func<SmpDevice, Task<T>> step)
    {
        using var link = new SerialDevice(server);
        // A reset is sent once, so its reply is waited for.
        await using var device = await SmpDevice.ConnectAsync(
            new() { Port = link.Port },
            Quick with
            {
                Reply = TimeSpan.FromSeconds(30),
            },
            NullLogger.Instance,
            default
        );
        return await step(device);
    }

    private async Task<FlashResult> FlashAsync(
        SmpServer server,
        SmpActivation activation,
        TimeSpan? swap = null,
        byte[] image = null
    )
    {
        using var link = new SerialDevice(server);
        return await Flasher.FlashAsync(
            new(Folder.Write("app.bin", image ?? New))
            {
                Port = link.Port,
                Activation = activation,
                SmpTiming = Quick with { Swap = swap ?? Quick.Swap },
            }
        );
    }
}
