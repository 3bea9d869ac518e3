using System.Security.Cryptography;
using System.Text;
using Kiln.Core;
using Org.BouncyCastle.Asn1.Nist;
using Org.BouncyCastle.Asn1.Pkcs;
using Org.BouncyCastle.OpenSsl;
using Org.BouncyCastle.Pkcs;
using Org.BouncyCastle.Security;

namespace Kiln.Images.Tests;

public class KeyTests
{
    [Test]
    public void A_key_survives_export_and_import([Values] KeyType type)
    {
        var key = Make.Key(type);

        Assert.That(PrivateImageKey.FromPem(key.ToPem(), "k.pem").ToPem(), Is.EqualTo(key.ToPem()));
        Assert.That(PublicImageKey.FromPem(key.PublicKey.ToPem(), "k.pem").Hash, Is.EqualTo(key.PublicKey.Hash));
        Assert.That(KeyTypes.Parse(type.Name().ToUpperInvariant()), Is.EqualTo(key.Type));
    }

    [Test]
    public void Another_library_reads_a_key_that_Kiln_protected()
    {
        var key = Make.Key(KeyType.EcdsaP384);
        using var read = ECDsa.Create();

        read.ImportFromEncryptedPem(key.ToPem("pässword"), "pässword");

        Assert.That(read.ExportSubjectPublicKeyInfo(), Is.EqualTo(key.PublicKey.Encoded.ToArray()));
    }

    [Test]
    public void OpenSsl_forms_are_read_with_or_without_a_password(
        [Values(KeyType.EcdsaP256, KeyType.Rsa2048)] KeyType type,
        [Values(null, "AES-128-CBC", "AES-256-CBC", "DES-EDE3-CBC")] string cipher
    )
    {
        var text = new StringWriter();
        var theirs = PrivateKeyFactory.CreateKey(KeyDer.WritePkcs8(Make.Key(type)));
        using (var writer = new PemWriter(text))
        {
            writer.WriteObject(
                cipher is null
                    ? new MiscPemGenerator(theirs)
                    : new MiscPemGenerator(theirs, cipher, [.. "secret"], new())
            );
        }

        Assert.That(text.ToString(), Does.Match("BEGIN (EC|RSA) PRIVATE KEY"));
        Assert.That(
            PrivateImageKey.FromPem(text.ToString(), "k.pem", () => "secret").ToPem(),
            Is.EqualTo(Make.Key(type).ToPem())
        );
    }

    [Test]
    public void A_protected_PKCS8_key_needs_its_password([Values] KeyType type)
    {
        var pem = Protected(Make.Key(type), "secret");

        Assert.That(PrivateImageKey.FromPem(pem, "k.pem", () => "secret").ToPem(), Is.EqualTo(Make.Key(type).ToPem()));
        Assert.That(
            () => PrivateImageKey.FromPem(pem, "k.pem", () => "other"),
            Make.Fails<InputException>("password for k.pem is wrong")
        );
        Assert.That(
            () => PrivateImageKey.FromPem(pem, "k.pem"),
            Make.Fails<InputException>("k.pem is protected by a password")
        );
    }

    [Test]
    public void A_key_is_found_among_other_text_in_a_file_saved_on_Windows()
    {
        using var folder = new TempFolder();
        var text =
            "Our key: do not share\n-----BEGIN EC PARAMETERS-----\nBggqhkjOPQMBBw==\n-----END EC PARAMETERS-----\n"
            + ImageSamples.P256Pem
            + Make.Key(KeyType.EcdsaP256).PublicKey.ToPem();
        var path = folder.Write(
            "k.pem",
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.Replace("\n", "\r\n"))]
        );

        Assert.That(PrivateImageKey.Load(path).ToPem(), Is.EqualTo(Make.Key(KeyType.EcdsaP256).ToPem()));
    }

    [Test]
    public void A_key_that_cannot_be_used_is_refused_with_the_reason()
    {
        using var small = RSA.Create(1024);
        using var large = ECDsa.Create(ECCurve.NamedCurves.nistP521);
        static void Refused(string pem, string message) =>
            Assert.That(() => PrivateImageKey.FromPem(pem, "k.pem"), Make.Fails<InputException>(message));

        Refused(small.ExportPkcs8PrivateKeyPem(), "an RSA key of 1024 bits");
        Refused(large.ExportECPrivateKeyPem(), "a key on the curve 1.3.132.0.35");
        Refused(
            PemEncoding.WriteString("PUBLIC KEY", KeyDer.WritePublic(KeyType.EcdsaP256, [2, .. new byte[32]])),
            "compressed point"
        );
        Refused(Make.Key().PublicKey.ToPem(), "only a public key");
        Refused(ImageSamples.Ed25519Pem + ImageSamples.P256Pem, "holds 2 keys");
        Refused(ImageSamples.Ed25519Pem[..60], "no whole PEM key");
    }

    [Test]
    public void A_saved_key_is_private_and_never_replaced()
    {
        using var folder = new TempFolder();
        Make.Key().Save(folder["k.pem"]);

        Assert.That(() => PrivateImageKey.Generate().Save(folder["k.pem"]), Throws.InstanceOf<FileExistsException>());
        Assert.That(File.ReadAllText(folder["k.pem"]), Is.EqualTo(ImageSamples.Ed25519Pem));
        if (!OperatingSystem.IsWindows())
        {
            Assert.That(
                File.GetUnixFileMode(folder["k.pem"]),
                Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite)
            );
        }
    }

    internal static string Protected(PrivateImageKey key, string password) =>
        PemEncoding.WriteString(
            "ENCRYPTED PRIVATE KEY",
            EncryptedPrivateKeyInfoFactory
                .CreateEncryptedPrivateKeyInfo(
                    NistObjectIdentifiers.IdAes256Cbc,
                    PkcsObjectIdentifiers.IdHmacWithSha256,
                    [.. password],
                    Seeded.Bytes(8),
                    100,
                    new(),
                    PrivateKeyInfo.GetInstance(KeyDer.WritePkcs8(key))
                )
                .GetEncoded()
        );
}
