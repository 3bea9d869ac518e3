using Kiln.Images;

namespace Kiln.Cli.Tests.Building;

public class SignerTests : WestFixture
{
    private readonly PrivateImageKey _key = PrivateImageKey.Generate();

    [SetUp]
    public void KeepTheKeyElsewhere()
    {
        _key.Save(Folder["hsm/right.pem"]);
        PrivateImageKey.Generate().Save(Folder["hsm/wrong.pem"]);
        Folder.Write("app/keys/release.pem", _key.PublicKey.ToPem());
    }

    [Test]
    public async Task A_signer_command_signs_and_the_bootloader_gets_its_public_key()
    {
        UseSigner("right");

        var release = (await BuildAsync(App)).Single();

        McubootImage.Load(release.UpdateImage.Path).Verify(_key.PublicKey);
        Assert.That((release.Key.Hash, release.Key.IsDevelopment), Is.EqualTo((_key.PublicKey.Hash, false)));
        Assert.That(
            IntelHex.Load(release.Bootloader.Path).ToBinary(),
            Is.EqualTo((byte[])[.. "bootloader"u8, .. _key.PublicKey.Encoded.Span])
        );
        Assert.That(Folder["state/keys"], Does.Not.Exist);
    }

    [TestCase("wrong", "is not valid for this image and the ecdsa-p256 key")]
    [TestCase("unplugged", "token not present")]
    public async Task A_signer_that_fails_or_has_another_key_makes_no_release(string key, string message)
    {
        UseSigner(key);

        Assert.That(await RefusedAsync(1, App), Does.Contain(message));
    }

    [Test]
    public async Task A_key_on_the_command_line_takes_the_place_of_the_signer()
    {
        UseSigner("unplugged");

        var release = (await BuildAsync([.. App, "--key", "hsm/wrong.pem"])).Single();

        Assert.That(release.Key.Hash, Is.EqualTo(PublicImageKey.Load(Folder["hsm/wrong.pem"]).Hash));
    }

    [TestCase("signer: [tool, '{digest}']", "kiln.yml:2: a 'signer' needs a 'public_key'")]
    [TestCase("signer: tool --in x\npublic_key: k.pem", "kiln.yml:2: 'signer' takes a list")]
    [TestCase("public_key: k.pem", "kiln.yml:2: 'public_key' goes with a 'signer'")]
    public async Task Half_a_signer_is_refused(string lines, string message)
    {
        Folder.Write("app/kiln.yml", $"builder: west\n{lines}");

        Assert.That(await RefusedAsync(2, App), Does.Contain(message));
    }

    private void UseSigner(string key) =>
        Folder.Write(
            "app/kiln.yml",
            $$"""
            builder: west
            version: 1.0.0
            signer: [west, sign-digest, ../hsm/{{key}}.pem, '{digest}']
            public_key: keys/release.pem
            """
        );
}
