using System.Formats.Tar;
using System.IO.Compression;

namespace Kiln.Interop.Tests;

/// <summary>What the graph packs must do the main job in an empty folder, away from the checkout.</summary>
public class InstallTests
{
    [Test]
    public async Task The_tool_package_installs_and_works()
    {
        using var lan = new PrivateLan();
        var packages = Path.GetDirectoryName(Package("Kiln.Cli.*.nupkg", "Pack"));

        await lan.RunAsync("dotnet", "tool", "install", "Kiln.Cli", "--tool-path", "installed", "--source", packages);

        await DoMainJobAsync(lan, lan.Folder["installed/kiln"]);
    }

    [Test]
    public async Task The_native_archive_unpacks_and_works_through_a_link()
    {
        using var lan = new PrivateLan();
        using var archive = new GZipStream(
            File.OpenRead(Package("kiln-*.tar.gz", "Native")),
            CompressionMode.Decompress
        );

        TarFile.ExtractToDirectory(archive, Directory.CreateDirectory(lan.Folder["unpacked"]).FullName, false);

        await DoMainJobAsync(lan, File.CreateSymbolicLink(lan.Folder["kiln"], lan.Folder["unpacked/kiln"]).FullName);
    }

    private static string Package(string pattern, string target)
    {
        var folder = Repository.PathOf("artifacts/packages");
        var found = Directory.Exists(folder) ? Directory.GetFiles(folder, pattern) : [];
        if (found.Length == 0)
        {
            Assert.Ignore($"Run ./build.sh {target} first.");
        }

        return found.Single();
    }

    private static async Task DoMainJobAsync(PrivateLan lan, string kiln)
    {
        Assert.That((await lan.RunAsync(kiln, "--version")).Text, Does.Match(@"^\d+\.\d+\.\d+$"));
        Assert.That((await lan.RunAsync(kiln, "demo")).Text, Does.Contain("Three boards went from source to 1.1.0"));
        await lan.RunAsync(kiln, "init", "--sample", "app");
        await lan.RunAsync("env", "--chdir=app", kiln, "build", "--board", "nrf52840dk");
        Assert.That(lan.Folder.Files, Has.One.Match("^app/artifacts/releases/app/nrf52840dk/debug/.*/matter.ota$"));
    }
}
