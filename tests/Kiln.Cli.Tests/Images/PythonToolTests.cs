using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Kiln.Images;

namespace Kiln.Cli.Tests.Images;

/// <summary>
/// Kiln against imgtool and ota_image_tool.py: their kept output in every run, and the tools themselves on request.
/// </summary>
[Parallelizable(ParallelScope.Children)]
public class PythonToolTests
{
    private static IEnumerable<TestCaseData> Outputs() =>
        Desk.Recorded("python-outputs.tsv").Select(row => new TestCaseData(row[1], row[0]).SetArgDisplayNames(row[1]));

    private static IEnumerable<TestCaseData> SignedImages() =>
        Desk.Recorded("imgtool-images.tsv")
            .Select(row => new TestCaseData(row[1], row[2], row[3]).SetArgDisplayNames(row[0]));

    [TestCaseSource(nameof(Outputs))]
    public async Task Kiln_writes_the_bytes_that_the_Python_tool_wrote(string line, string sha256)
    {
        using var desk = new Desk();

        await desk.RunAsync(line);

        Assert.That(HashOfOutput(desk, line), Is.EqualTo(sha256));
    }

    [TestCaseSource(nameof(Outputs))]
    public async Task The_Python_tool_still_writes_those_bytes(string line, string sha256)
    {
        using var desk = new Desk();

        await desk.RunPythonAsync(line);

        Assert.That(HashOfOutput(desk, line), Is.EqualTo(sha256));
    }

    [TestCaseSource(nameof(SignedImages))]
    public void Kiln_verifies_what_imgtool_signed(string publicKey, string decryptionKey, string signed)
    {
        using var desk = new Desk();
        var key = PublicImageKey.FromPem($"-----BEGIN PUBLIC KEY-----\n{publicKey}\n-----END PUBLIC KEY-----", "key");
        var device = decryptionKey == "-" ? null : PrivateImageKey.Load(desk.Folder[decryptionKey]);
        var image = McubootImage.Parse(Convert.FromBase64String(signed), "image");

        image.VerifyAll(key, device);

        var firmware = (device is null ? image : image.Decrypt(device)).Expand().Body;
        Assert.That(firmware[..21].ToArray(), Is.EqualTo(desk.Read("tiny.bin")));
    }

    [TestCase("rsa-2048", "")]
    [TestCase("rsa-3072", " --public-key-format full")]
    [TestCase("ecdsa-p256", " --pad-sig")]
    [TestCase("ecdsa-p384", " --boot-record app")]
    [TestCase("ed25519", " --pure")]
    [TestCase("ecdsa-p256", " --compression lzma2armthumb")]
    public async Task Each_tool_verifies_the_others_image_with_the_others_key(string type, string flags)
    {
        using var desk = new Desk();
        await desk.RunPythonAsync($"image keygen -t {type} -k theirs.pem");
        await desk.RunAsync($"image keygen -t {type} -k ours.pem");

        await desk.RunPythonAsync($"{Desk.Sign}{flags} -k ours.pem app.bin theirs.bin");
        await desk.RunAsync($"{Desk.Sign}{flags} -k theirs.pem app.bin ours.bin");

        Assert.That(
            await desk.RunPythonAsync("image verify -k theirs.pem ours.bin"),
            Does.StartWith("Image was correctly validated")
        );
        Assert.That(
            (await desk.RunAsync("image verify -k ours.pem theirs.bin")).Output,
            Does.StartWith("Image was correctly validated")
        );
    }

    [TestCase("rsa-2048", "getpub", "getpubhash", "getpriv", "getpriv --minimal")]
    [TestCase(
        "ecdsa-p256",
        "getpub -l rust --name-suffix _b",
        "getpriv",
        "getpriv --minimal",
        "getpriv -f openssl --minimal"
    )]
    [TestCase("ecdsa-p384", "getpub", "getpub -e pem", "getpriv -f openssl", "keyinfo")]
    [TestCase("x25519", "getpub", "getpriv")]
    public async Task Keys_are_exported_as_imgtool_exports_them(string type, params string[] verbs)
    {
        using var desk = new Desk();
        await desk.RunPythonAsync($"image keygen -t {type} -k k.pem");

        foreach (var line in verbs.Select(verb => $"image {verb} -k k.pem"))
        {
            Assert.That(
                (await desk.RunAsync(line)).Output,
                Is.EqualTo((await desk.RunPythonAsync(line)).Replace("imgtool.py", "kiln")),
                line
            );
        }
    }

    [Test]
    public async Task Files_are_shown_as_the_Python_tools_show_them()
    {
        using var desk = new Desk();
        await desk.RunPythonAsync($"{Desk.Sign} -k p256.pem -s 5 --confirm --align 16 app.bin a.bin");
        await desk.RunPythonAsync($"{Desk.Ota} -mi 0 -ma 1 -rn https://example.com/2 a.bin a.ota");

        foreach (var line in new[] { "ota show a.ota", "image verify -k p256.pem a.bin" })
        {
            Assert.That(
                (await desk.RunAsync(line)).Output.ReplaceLineEndings("\n"),
                Is.EqualTo(await desk.RunPythonAsync(line))
            );
        }

        const string Dump = "image dumpinfo -f json a.bin";
        Assert.That(
            (await desk.RunAsync(Dump)).Json.ToString(),
            Is.EqualTo(JsonNode.Parse(await desk.RunPythonAsync(Dump)).ToString())
        );
    }

    private static string HashOfOutput(Desk desk, string line) =>
        Convert.ToHexStringLower(SHA256.HashData(desk.Read(line.Split(' ')[^1])));
}
