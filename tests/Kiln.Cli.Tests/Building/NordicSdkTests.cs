using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>
/// Opt-in: a real nRF Connect SDK with Partition Manager and child images. The Matter build takes ten minutes or more
/// at first, so the builds stay in artifacts/test-sdk.
/// </summary>
[NonParallelizable]
public class NordicSdkTests
{
    private static string Workspace =>
        Judge.Require("KILN_TEST_NCS", "an nRF Connect SDK 2.5 workspace, with its tools in the environment");

    private static string Work => Directory.CreateDirectory(Repository.PathOf("artifacts/test-sdk")).FullName;

    [Test]
    public async Task The_lighting_example_gets_the_header_and_container_that_the_sdk_gives_it()
    {
        await KilnAsync("build", "lighting", "--board", "nrf52840dk", "--version", "1.2.3");

        var release = Release.Load(Path.Join(Work, "artifacts/releases/lighting/nrf52840dk/debug/1.2.3"));
        var ours = OtaImage.Load(release.Ota.Path);
        var theirs = OtaImage.Load(Path.Join(Work, "artifacts/build/lighting/nrf52840dk/debug/out/zephyr/matter.ota"));
        Assert.That(
            ours.Header,
            Is.EqualTo(theirs.Header).And.EqualTo(new OtaHeader(0xFFF1, 0x8005, 0x01020300, "1.2.3+0"))
        );
        Assert.That(Contents(ours), Is.EqualTo(Contents(theirs)));
        await KilnAsync("check", release.Folder);
    }

    [Test]
    public async Task A_signer_commands_key_reaches_the_bootloader_and_both_cores_images()
    {
        if (!File.Exists(Path.Join(Work, "hsm.pem")))
        {
            PrivateImageKey.Generate().Save(Path.Join(Work, "hsm.pem"));
        }

        var key = PublicImageKey.Load(Path.Join(Work, "hsm.pem"));
        File.WriteAllText(Path.Join(Work, "public.pem"), key.ToPem());
        File.WriteAllText(
            Path.Join(Work, "radio.yml"),
            $$"""
            name: radio
            builder: west
            source: '{{Path.Join(Workspace, "nrf/samples/bluetooth/peripheral_lbs")}}'
            vendor_id: 0xFFF1
            product_id: 0x8005
            signer: ['{{Path.Join(AppContext.BaseDirectory, "west")}}', sign-digest, hsm.pem, '{digest}']
            public_key: public.pem
            """
        );

        await KilnAsync("build", "radio.yml", "--board", "nrf5340dk");

        var release = Release.Load(
            Directory.GetDirectories(Path.Join(Work, "artifacts/releases/radio/nrf5340dk/debug")).Single()
        );
        foreach (
            var (ours, name) in new[]
            {
                (release.UpdateImage, "app_update.bin"),
                (release.NetworkUpdateImage, "net_core_app_update.bin"),
            }
        )
        {
            var theirs = McubootImage.Load(Path.Join(Work, "artifacts/build/radio/nrf5340dk/debug/out/zephyr", name));
            McubootImage.Load(ours.Path).Verify(key);
            Assert.That(McubootImage.Load(ours.Path).Digest.ToArray(), Is.EqualTo(theirs.Digest.ToArray()));
        }

        Assert.That(IntelHex.Load(release.Bootloader.Path).ToBinary().AsSpan().IndexOf(key.Encoded.Span), Is.Positive);
    }

    // An ECDSA signature is random, and so is its length. All that it covers, and the key's hash, must be the same.
    private static IEnumerable<string> Contents(OtaImage ota) =>
        from entry in MultiImage.Parse(ota.Payload, "the container")
        let image = McubootImage.Parse(entry.Data, "the image")
        select $"{entry.Id} {Convert.ToHexString(image.Digest.Span)} {Convert.ToHexString(image.KeyHash.Span)} {string.Join(' ', image.Tlvs.Select(tlv => tlv.Type))}";

    private static async Task KilnAsync(params string[] arguments)
    {
        var command = new ToolCommand(KilnProcess.Executable, [.. arguments, "--state", "state"])
        {
            WorkingFolder = Work,
            Environment = new Dictionary<string, string> { ["ZEPHYR_BASE"] = Path.Join(Workspace, "zephyr") },
        };
        var run = await new ToolRunner().RunAsync(command);
        Assert.That(run.ExitCode, Is.Zero, string.Join('\n', run.Lines));
    }
}
