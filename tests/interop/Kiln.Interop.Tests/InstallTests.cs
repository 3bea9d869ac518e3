using System.Formats.Tar;
using System.IO.Compression;
using System.Xml.Linq;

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

        const int SharedObject = 3;
        Assert.That(
            File.ReadAllBytes(lan.Folder["unpacked/kiln"])[16],
            Is.EqualTo(SharedObject),
            "position-independent"
        );
        await DoMainJobAsync(lan, File.CreateSymbolicLink(lan.Folder["kiln"], lan.Folder["unpacked/kiln"]).FullName);
    }

    [Test]
    public void The_libraries_depend_on_each_other_s_exact_version()
    {
        var folder = Path.GetDirectoryName(Package("Kiln.Core.*.nupkg", "Pack"));
        var version = typeof(Core.KilnException).Assembly.GetName().Version.ToString(3);

        var wanted = Directory
            .GetFiles(folder, "*.nupkg")
            .SelectMany(package =>
            {
                using var zip = ZipFile.OpenRead(package);
                return XDocument.Load(zip.Entries.Single(entry => entry.Name.EndsWith(".nuspec")).Open()).Descendants();
            })
            .Where(element =>
                element.Name.LocalName == "dependency" && ((string)element.Attribute("id")).StartsWith("Kiln")
            )
            .Select(dependency => (string)dependency.Attribute("version"));

        Assert.That(wanted, Is.Not.Empty.And.All.EqualTo($"[{version}]"));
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
