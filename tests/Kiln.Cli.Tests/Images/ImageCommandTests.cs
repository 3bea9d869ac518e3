using Kiln.Images;

namespace Kiln.Cli.Tests.Images;

[Parallelizable(ParallelScope.Children)]
public class ImageCommandTests
{
    [Test]
    public async Task A_key_with_a_password_signs_and_its_public_half_verifies()
    {
        using var desk = new Desk();
        desk.Kiln.Environment["KILN_KEY_PASSWORD"] = "pässword";
        var made = await desk.RunAsync("image keygen -t ecdsa-p384 -k k.pem -p --json");
        await desk.RunAsync("image getpub -k k.pem -e pem -o pub.pem");
        await desk.RunAsync($"{Desk.Sign} -k k.pem app.bin out.bin");
        desk.Kiln.Environment.Remove("KILN_KEY_PASSWORD");

        var verified = await desk.RunAsync("image verify -k pub.pem out.bin --json");

        Assert.That((string)verified.Json["version"], Is.EqualTo("1.2.3+4"));
        Assert.That((string)made.Json["keyHash"], Is.EqualTo(PublicImageKey.Load(desk.Folder["pub.pem"]).Hash));
        Assert.That(
            (await desk.TryAsync("image getpub -k k.pem")).Errors,
            Does.Contain("k.pem is protected by a password")
        );
    }

    [Test]
    public async Task A_signature_made_elsewhere_gives_the_same_image()
    {
        using var desk = new Desk();
        var key = PrivateImageKey.Load(desk.Folder["ed25519.pem"]);
        desk.Folder.Write("pub.pem", key.PublicKey.ToPem());
        await desk.RunAsync($"{Desk.Sign} --confirm --vector-to-sign payload app.bin vector.bin");
        desk.Folder.Write(
            "a.sig",
            Convert.ToBase64String(await key.SignAsync(new(desk.Read("vector.bin"), ImageHash.Sha256)))
        );

        await desk.RunAsync($"{Desk.Sign} --confirm --fix-sig a.sig --fix-sig-pubkey pub.pem app.bin fixed.bin");
        await desk.RunAsync($"{Desk.Sign} --confirm -k ed25519.pem --sig-out b.sig app.bin direct.bin");

        Assert.That(desk.Read("fixed.bin"), Is.EqualTo(desk.Read("direct.bin")));
        Assert.That(desk.Read("b.sig"), Is.EqualTo(desk.Read("a.sig")));
    }

    [TestCase($"{Desk.Sign} --frobnicate app.bin o.bin", 2, "Unknown option '--frobnicate'")]
    [TestCase($"{Desk.Sign} app.bin o.bin --endian", 2, "--endian")]
    [TestCase($"{Desk.Sign} --sha 1 app.bin o.bin", 2, "--sha takes auto|256|384|512, not '1'")]
    [TestCase($"{Desk.Sign} -S 4K app.bin o.bin", 1, "Free 1,891 bytes")]
    [TestCase($"{Desk.Sign} app.bin o.hex", 2, "Give --hex-addr")]
    [TestCase($"{Desk.Sign} -d (1,2),x app.bin o.bin", 2, "not a list of dependencies")]
    [TestCase(
        $"{Desk.Sign} --fix-sig tiny.bin --fix-sig-pubkey p256.pem app.bin o.bin",
        1,
        "from tiny.bin is not valid"
    )]
    [TestCase($"{Desk.Sign} -k p256.pem app.bin p256.pem", 1, "does not overwrite")]
    [TestCase("image keygen -t ed25519 -k p256.pem", 1, "does not overwrite")]
    [TestCase("image verify app.bin", 1, "app.bin is not an MCUboot image")]
    [TestCase("image merge -o o.hex app.hex app.bin@0x10000", 1, "app.bin and app.hex overlap")]
    [TestCase("image merge -o o.hex app.hex app.bin", 2, "app.bin@0xADDRESS")]
    [TestCase($"{Desk.Ota} -mi 2 app.bin o.ota", 2, "must be below the software version")]
    [TestCase($"{Desk.Ota} -v 0x10000 app.bin o.ota", 2, "--vendor-id takes a number from 0 to 65535")]
    [TestCase("ota extract app.bin o.bin", 2, "app.bin is not a Matter OTA file")]
    [TestCase("inspect app.bin", 2, "none of the formats")]
    public async Task A_mistake_gets_one_message_and_changes_no_file(string line, int exitCode, string message)
    {
        using var desk = new Desk();
        var before = desk.Folder.Files.Select(name => (name, desk.Read(name))).ToArray();

        var run = await desk.TryAsync(line);

        Assert.That(run.Errors.TrimEnd(), Does.StartWith("error: ").And.Contain(message).And.Not.Contain("\n"));
        Assert.That(run.ExitCode, Is.EqualTo(exitCode));
        Assert.That(desk.Folder.Files.Select(name => (name, desk.Read(name))), Is.EqualTo(before));
    }

    [Test]
    public async Task A_changed_header_is_validated_and_gets_its_digest_again()
    {
        using var desk = new Desk();
        await desk.RunAsync($"{Desk.Ota} -mi 1 app.bin a.ota");

        var refused = await desk.TryAsync("ota change_header -vn 1 a.ota a.ota");
        await desk.RunAsync("ota change_header -p 7 -da sha3_256 a.ota a.ota");
        await desk.RunAsync("ota extract a.ota payload.bin");
        var shown = await desk.RunAsync("ota show a.ota");

        Assert.That(refused.Errors, Does.Contain("minimum applicable version, 1, must be below"));
        Assert.That(
            shown.Output,
            Does.Contain("[1] Product Id: 7 (0x7)").And.Contain("[5] Min Version: 1 (0x1)").And.Contain("Type: 10")
        );
        Assert.That(desk.Read("payload.bin"), Is.EqualTo(desk.Read("app.bin")));
    }

    [Test]
    public async Task An_update_is_packed_and_inspected_and_damage_fails_the_inspection()
    {
        using var desk = new Desk();
        await desk.RunAsync($"{Desk.Sign} -k p256.pem app.bin a.bin");
        await desk.RunAsync("image pack multi-image -i 0 a.bin -i -2 a.bin m.bin");
        await desk.RunAsync($"{Desk.Ota} m.bin a.ota");
        desk.Folder.Write("bad.ota", [.. desk.Read("a.ota")[..1000], .. new byte[4], .. desk.Read("a.ota")[1004..]]);

        var good = await desk.RunAsync("inspect a.ota -k p256.pem");
        var bad = await desk.TryAsync("inspect bad.ota --json");

        Assert.That(good.Output, Does.Contain("    image -2 (bootloader): mcuboot").And.Match("signature +verified"));
        Assert.That((bad.ExitCode, (bool)bad.Json["sound"]), Is.EqualTo((1, false)));
        Assert.That(
            bad.Json["layers"][0]["layers"].AsArray().Select(layer => (bool)layer["sound"]),
            Is.EqualTo([false, true])
        );
    }

    [TestCase("image pack dfu-zip -i 0 a.bin --board nrf52840dk out", "dfu-zip")]
    [TestCase("image pack dongle -k p256.pem --sd-req 0,0xCA app.hex out", "nrf5-dfu-package")]
    [TestCase("image pack telink-lzma --dictionary-size 4K -S 64K -k p256.pem a.bin out", "telink-lzma")]
    [TestCase("image merge -o out tiny.bin@0 a.bin@0xD000", "flash-image")]
    public async Task Each_container_can_be_written(string line, string format)
    {
        using var desk = new Desk();
        await desk.RunAsync($"{Desk.Sign} -k p256.pem app.bin a.bin");

        await desk.RunAsync(line);

        var layer = Inspector.Inspect(desk.Folder["out"], new() { Key = PublicImageKey.Load(desk.Folder["p256.pem"]) });
        Assert.That((layer.Format, layer.IsSound), Is.EqualTo((format, true)));
    }

    [Test]
    public async Task Dumpinfo_writes_YAML_to_a_file_and_plain_lines_to_the_terminal()
    {
        using var desk = new Desk();
        await desk.RunAsync($"{Desk.Sign} --custom-tlv 0xa0 abc app.bin a.bin");

        await desk.RunAsync("image dumpinfo -o a.yml a.bin");

        Assert.That(
            File.ReadAllText(desk.Folder["a.yml"]),
            Does.Contain("  img_size: 5003\n").And.Contain("    data: !!binary \"YWJj\"\n")
        );
        Assert.That(
            (await desk.RunAsync("image dumpinfo a.bin")).Output,
            Does.Contain("hdr_size: 0x200").And.Contain("version: 1.2.3+4")
        );
    }
}
