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

        Assert.That(running.Hash, Is.EqualTo(McubootImage.Parse(image, "the image").Digest.ToArray()));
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
    public Task An_image_with_another_key_is_reported() =>
        Fails.With<SmpException>(FlashAsync(NewImage(Samples.OtherKey)), "--key");

    // The server outlives the run, and would know an image that it has had before.
    private static byte[] NewImage(PrivateImageKey key) =>
        Samples.Signed($"9.0.0+{DateTimeOffset.UtcNow.ToUnixTimeSeconds()}", size: 100_001, key: key);

    private Task<FlashResult> FlashAsync(byte[] image) =>
        Flasher.FlashAsync(new(_folder.Write("app.bin", image)) { Port = _port });

    private async Task<SmpSlot[]> AskAsync(bool reset)
    {
        await using var connection = new SmpConnection(
            () => new SerialSmpTransport(SerialLine.Open(_port), TimeProvider.System),
            new(),
            NullLogger.Instance
        );
        var client = await connection.ConnectAsync(default);
        if (reset)
        {
            await client.ResetAsync(default);
        }

        // A server goes on answering for a quarter of a second after it was told to reset.
        await Task.Delay(TimeSpan.FromSeconds(1));
        return await client.ListAsync(default);
    }
}
