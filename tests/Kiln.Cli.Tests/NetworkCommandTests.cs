namespace Kiln.Cli.Tests;

public sealed class NetworkCommandTests : IDisposable
{
    private const string Password = "correct horse";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Test]
    public async Task Networks_are_kept_for_their_owner_alone_and_their_secrets_are_never_shown()
    {
        var kiln = new KilnProcess(_folder) { Environment = { ["KILN_WIFI_PASSWORD"] = Password } };

        KilnRun[] runs =
        [
            // As a shell splits $(ot-ctl dataset active -x).
            await kiln.RunAsync("network", "add", "--thread-dataset", $"{Datasets.Workshop}\r", "Done\r", "--verbose"),
            await kiln.RunAsync("network", "add", "--wifi-ssid", "Home", "--name", "flat", "--json"),
            await kiln.RunAsync("network", "list"),
            await kiln.RunAsync("network", "remove", "Workshop"),
            await kiln.RunAsync("network", "list", "--json"),
        ];

        Assert.That(runs.Where(run => run.ExitCode != 0), Is.Empty);
        Assert.That(string.Concat<KilnRun>(runs), Does.Not.Contain(Password).And.Not.Contain(Datasets.Key));
        Assert.That(
            runs[2].Output,
            Does.Match("Workshop +Thread +Workshop +channel 15").And.Match("flat +Wi-Fi +Home")
        );
        Assert.That((string)runs[4].Json["networks"].AsArray().Single()["name"], Is.EqualTo("flat"));
        if (!OperatingSystem.IsWindows())
        {
            Assert.That(
                File.GetUnixFileMode(_folder["state/networks/networks.json"]),
                Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite)
            );
        }
    }

    [TestCase("network add", "either --thread-dataset or --wifi-ssid")]
    [TestCase("network add --wifi-ssid Home", "Set KILN_WIFI_PASSWORD")]
    [TestCase("network add --wifi-ssid Home s3cretword", "a word too many")]
    [TestCase("network add --wifi-ssid Home --wifi-password=s3cretword", "Unknown option '--wifi-password'")]
    [TestCase("network remove Home", "No network is stored as 'Home'")]
    [TestCase("device pair 34970112332 --interface lo --network Home", "No network is stored as 'Home'")]
    [TestCase("device pair 34970112332 --interface lo --country Germany", "two letters")]
    [TestCase($"network add {Datasets.Workshop}", "a Thread dataset")]
    [TestCase($"network remove {Datasets.Workshop}", "a Thread dataset")]
    [TestCase($"device pair 34970112332 hex:{Datasets.Workshop}", "a Thread dataset")]
    [TestCase($"device pair 34970112332 --interface lo --network hex:{Datasets.Workshop}", "a Thread dataset")]
    [TestCase($"device pair {Datasets.Workshop} --interface lo", "pairing code")]
    [TestCase($"update hex:{Datasets.Workshop} --interface lo --code 34970112332", "a Thread dataset")]
    public async Task A_mistake_is_explained_without_repeating_a_secret(string line, string message)
    {
        var run = await new KilnProcess(_folder).RunAsync(
            line.Replace(" lo ", $" {Matter.Controller.MatterController.Loopback} ").Split(' ')
        );

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Errors, Does.Contain(message).And.Not.Contain("s3cretword").And.Not.Contain(Datasets.Key));
    }
}
