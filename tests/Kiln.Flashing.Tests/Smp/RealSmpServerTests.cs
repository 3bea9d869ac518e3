using Kiln.Images;
using Kiln.StandIns;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Flashing.Tests;

/// <summary>
/// Against Zephyr's smp_svr or MCUboot's serial recovery on a simulator. The images hold random bytes, so the server
/// has to come back after a reset without running them.
/// </summary>
public class RealSmpServerTests
{
    private string _port;
    private TempFolder _folder;

    private static PrivateImageKey TrustedKey =>
        PrivateImageKey.Load(
            Judge.Require("KILN_TEST_SMP_KEY", "the private key that the SMP server's MCUboot trusts")
        );

    [SetUp]
    public void Prepare() =>
        (_port, _folder) = (Judge.Require("KILN_TEST_SMP", "the serial port of a simulated SMP server"), new());

    [TearDown]
    public void CleanUp() => _folder?.Dispose();

    [Test]
    public async Task The_real_bootloader_starts_what_was_uploaded()
    {
        var image = NewImage(TrustedKey);
        var result = await FlashAsync(image);
        var running = (await AskAsync(reset: false)).Single(slot => slot.Active);

        Assert.That(running.Hash, Is.EqualTo(HashOf(image)));
        Assert.That(result.Warnings.Any(warning => warning.Contains("on test")), Is.EqualTo(!running.Confirmed));
        if (!running.Confirmed)
        {
            Assert.That(
                (await AskAsync(reset: true)).Single(slot => slot.Active).Hash,
                Is.Not.EqualTo(running.Hash),
                "reverted"
            );
        }
    }

    [Test]
    public async Task I_can_take_each_step_of_an_update_on_a_real_application()
    {
        var (first, second) = (NewImage(TrustedKey), NewImage(TrustedKey, size: 50_000));
        await using (var connection = new SmpConnection(SmpAddress.Parse(_port), new(), new(), NullLogger.Instance))
        {
            if (!await (await connection.ConnectAsync(default)).IsApplicationAsync(default))
            {
                Assert.Ignore("KILN_TEST_SMP names MCUboot's recovery, which has no update slot.");
            }
        }

        await FlashAsync(first, SmpActivation.Confirm);
        Assert.That(
            (await AskAsync(reset: true)).Single(slot => slot.Active).Hash,
            Is.EqualTo(HashOf(first)),
            "confirmed"
        );

        await FlashAsync(second, SmpActivation.None);
        Assert.That(
            (await OnDeviceAsync(device => device.EraseAsync())).Select(slot => slot.Hash),
            Is.EqualTo(new[] { HashOf(first) }),
            "erased"
        );

        await FlashAsync(second, SmpActivation.None);
        Assert.That(
            (await OnDeviceAsync(device => device.TestAsync())).Single(slot => slot.Pending).Hash,
            Is.EqualTo(HashOf(second))
        );
        Assert.That(
            (await AskAsync(reset: true)).Single(slot => slot.Active).Hash,
            Is.EqualTo(HashOf(second)),
            "swapped"
        );
        Assert.That(
            (await AskAsync(reset: true)).Single(slot => slot.Active).Hash,
            Is.EqualTo(HashOf(first)),
            "reverted"
        );
    }

    [Test]
    public async Task Confirming_marks_no_other_image()
    {
        await FlashAsync(NewImage(TrustedKey));

        var slots = await OnDeviceAsync(device => device.ConfirmAsync());

        Assert.That(slots.Where(slot => slot.Pending), Is.Empty);
        Assert.That(slots.Single(slot => slot.Confirmed).Slot, Is.Zero);
    }

    [Test]
    public Task An_image_with_another_key_is_reported() =>
        Fails.With<SmpException>(FlashAsync(NewImage(Samples.OtherKey)), "--key");

    // The server outlives the run, and would know an image that it has had before.
    private static byte[] NewImage(PrivateImageKey key, int size = 0) =>
        Samples.Signed(
            $"9.0.0+{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}",
            size: 100_001 + size + TestContext.CurrentContext.Test.Name.Length,
            key: key
        );

    private static string HashOf(byte[] image) =>
        Convert.ToHexStringLower(McubootImage.Parse(image, "the image").Digest.Span);

    private async Task<T> OnDeviceAsync<T>(Func<SmpDevice, Task<T>> step)
    {
        await using var device = await SmpDevice.ConnectAsync(new PortRequest { Port = _port });
        return await step(device);
    }

    private Task<FlashResult> FlashAsync(byte[] image, SmpActivation activation = SmpActivation.Test) =>
        Flasher.FlashAsync(new(_folder.Write("app.bin", image)) { Port = _port, Activation = activation });

    private Task<IReadOnlyList<SmpSlot>> AskAsync(bool reset) =>
        OnDeviceAsync(async device =>
        {
            if (reset)
            {
                await device.ResetAsync();
            }

            // A server goes on answering for a quarter of a second after it was told to reset.
            await Task.Delay(TimeSpan.FromSeconds(1));
            return await device.ListAsync();
        });
}
