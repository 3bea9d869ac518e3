namespace Kiln.Cli.Tests;

public class UsageTests
{
    [Test]
    public async Task An_argument_file_has_one_argument_a_line()
    {
        using var folder = new TempFolder();
        folder.Write("my app.bin", "firmware");
        folder.Write(
            "ota.args",
            "\uFEFF-v\r\n1\r\n-p\r\n2\r\n-vn\r\n3\r\n-vs\r\n3.0 beta\r\n-da\r\nsha256\r\nmy app.bin\r\n"
        );

        var run = await new KilnProcess(folder).RunAsync("ota", "create", "@ota.args", "out.ota");

        Assert.That(run.ExitCode, Is.Zero, run.ToString);
        Assert.That(Kiln.Images.OtaImage.Load(folder["out.ota"]).Header.SoftwareVersionString, Is.EqualTo("3.0 beta"));
    }

    [TestCase("Did you mean 'build'?", "biuld")]
    [TestCase("Did you mean 'sign'?", "image", "sing")]
    [TestCase("Did you mean '--json'?", "boards", "--jsno")]
    [TestCase("missing.args does not exist", "ota", "create", "@missing.args")]
    public async Task Bad_usage_gets_one_line_and_exit_code_2(string expected, params string[] arguments)
    {
        using var folder = new TempFolder();

        var run = await new KilnProcess(folder).RunAsync(arguments);

        Assert.That((run.ExitCode, run.Output), Is.EqualTo((2, "")), run.ToString);
        Assert.That(run.Errors.TrimEnd(), Does.Contain(expected).And.Not.Contain("\n"));
    }
}
