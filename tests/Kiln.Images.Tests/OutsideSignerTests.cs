using System.Text;
using Kiln.Core;

namespace Kiln.Images.Tests;

public class OutsideSignerTests
{
    // Node.js stands in for an HSM's client: a real program, with its own cryptography.
    private const string Client = """
        const fs = require('fs'), crypto = require('crypto');
        const [form, hash, payload, digest, digestHex, output] = process.argv.slice(2);
        const key = crypto.createPrivateKey(fs.readFileSync('key.pem'));
        const edwards = key.asymmetricKeyType === 'ed25519';
        if (fs.readFileSync(digest).toString('hex') !== digestHex) process.exit(9);
        if (form === 'fail') { console.error('token is locked'); process.exit(3); }
        const signature = crypto.sign(edwards ? null : hash, fs.readFileSync(edwards ? digest : payload), {
            key, padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 32,
            dsaEncoding: form === 'pair' ? 'ieee-p1363' : 'der' });
        if (output) fs.writeFileSync(output, signature); else if (form !== 'mute') console.log(signature.toString(form));
        """;

    [TestCase(KeyType.EcdsaP256, "base64")]
    [TestCase(KeyType.EcdsaP256, "pair")]
    [TestCase(KeyType.EcdsaP384, "pair")]
    [TestCase(KeyType.Rsa3072, "file")]
    [TestCase(KeyType.Ed25519, "hex")]
    public void A_command_signs_with_a_key_that_Kiln_never_sees(KeyType type, string form)
    {
        var key = Make.Key(type);

        var image = SignWithClient(key, key.PublicKey, form);

        Assert.That(image.IsCompressed);
        Assert.That(() => image.VerifyAll(key.PublicKey), Throws.Nothing);
    }

    [Test]
    public void A_command_that_gives_no_valid_signature_stops_the_signing()
    {
        var key = Make.Key(KeyType.EcdsaP256);

        Assert.That(
            () => SignWithClient(PrivateImageKey.Generate(), key.PublicKey, "hex"),
            Make.Fails<SignatureException>("from node is not valid")
        );
        Assert.That(
            () => SignWithClient(key, key.PublicKey, "mute"),
            Make.Fails<SignatureException>("node gave no signature")
        );
        Assert.That(
            Assert.Throws<ToolFailedException>(() => SignWithClient(key, key.PublicKey, "fail")).Details,
            Does.Contain("token is locked")
        );
        Assert.That(
            () => Make.Signed(signer: new CommandSigner(key.PublicKey, new("node", []))),
            Make.Fails<InputException>("not told what to sign")
        );
    }

    [TestCaseSource(typeof(Make), nameof(Make.SigningTypes))]
    public async Task A_signature_made_elsewhere_fits_its_own_image_only(KeyType type)
    {
        var key = Make.Key(type);
        var options = Make.Options with { BootRecord = "app", Padding = SlotPadding.Confirmed };
        var signature = await key.SignAsync(McubootSigner.Prepare(Make.Firmware(), options, key.PublicKey));
        var text = Convert.ToBase64String(signature, Base64FormattingOptions.InsertLineBreaks);
        var signer = new FixedSigner(
            key.PublicKey,
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)],
            "a.sig"
        );

        Assert.That(Make.Signed(options, signer).Signature.ToArray(), Is.EqualTo(signature));
        Assert.That(
            () => Make.Signed(options with { Version = new(2) }, signer),
            Make.Fails<SignatureException>("from a.sig is not valid")
        );
    }

    [Test]
    public void Any_signers_answer_is_verified() =>
        Assert.That(
            () => Make.Signed(signer: new WrongSigner()),
            Make.Fails<SignatureException>("is not valid for this image")
        );

    private static McubootImage SignWithClient(PrivateImageKey held, PublicImageKey expected, string form)
    {
        using var folder = new TempFolder();
        folder.Write("client.js", Client);
        held.Save(folder["key.pem"]);
        string[] output = form is "file" or "pair" ? ["{signature}"] : [];
        var command = new ToolCommand(
            "node",
            ["client.js", form, "{hash}", "{payload}", "{digest}", "{digest-hex}", .. output]
        );
        var signer = new CommandSigner(expected, command with { WorkingFolder = folder.Path });
        return Make.Signed(
            Make.Options with
            {
                Compression = ImageCompression.Lzma2,
            },
            signer,
            Make.Firmware(9000)
        ).Image;
    }

    private sealed class WrongSigner : IImageSigner
    {
        public PublicImageKey PublicKey => Make.Key().PublicKey;

        public Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation) =>
            PrivateImageKey.Generate(KeyType.Ed25519).SignAsync(request, cancellation);
    }
}
