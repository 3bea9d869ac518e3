using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>Opt-in: real west and real imgtool. A west build takes a minute or more.</summary>
public class RealToolBuildTests : BuildFixture
{
    [Test]
    public async Task Imgtool_verifies_blinky_for_every_board()
    {
        RequireImgtool();
        foreach (var release in await BuildAsync("blinky", "--board", "all", "--version", "1.2.3+4"))
        {
            await VerifyAsync(release.UpdateImage.Path, "1.2.3+4");
            await VerifyAsync(release.FlashImage.Path, "1.2.3+4");
        }
    }

    [NonParallelizable]
    [TestCase("nrf52840dk", true, false)]
    [TestCase("nrf5340dk", false, true)]
    [TestCase("tlsr9518adk80d", false, false)]
    public async Task West_builds_a_zephyr_application_that_imgtool_verifies(
        string board,
        bool sysbuild,
        bool versionFile
    )
    {
        var workspace = Judge.Require(
            "KILN_TEST_WORKSPACE",
            "a west workspace, with west and its toolchain in the environment"
        );
        RequireImgtool();

        // Zephyr's build system does not take the space in the scratch folder's name.
        var plain = Directory.CreateTempSubdirectory("kiln-west-").FullName;
        try
        {
            WriteApplication(plain, sysbuild, versionFile);
            var start = new ToolCommand(
                KilnProcess.Executable,
                ["build", "app", "--board", board, "--version", "1.2.3+4", "--state", Folder["state"]]
            )
            {
                WorkingFolder = plain,
                Environment = new Dictionary<string, string> { ["ZEPHYR_BASE"] = Path.Join(workspace, "zephyr") },
            };
            var run = await new ToolRunner().RunAsync(start);
            Assert.That(run.ExitCode, Is.Zero, string.Join('\n', run.Lines));

            var release = Release.Load(Path.Join(plain, "artifacts", "releases", "app", board, "debug", "1.2.3+4"));
            await VerifyAsync(release.UpdateImage.Path, "1.2.3+4");
            Assert.That(TextOf(release.UpdateImage), Does.Contain("running 1.2.3+4"));
            Assert.That(release.Bootloader is not null, Is.EqualTo(sysbuild));
            if (sysbuild)
            {
                var theirs = Path.Join(
                    plain,
                    "artifacts",
                    "build",
                    "app",
                    board,
                    "debug",
                    "out",
                    "app",
                    "zephyr",
                    "zephyr.signed.hex"
                );
                Assert.That(
                    McubootImage.Load(release.UpdateImage.Path).Digest.ToArray(),
                    Is.EqualTo(McubootImage.Load(theirs).Digest.ToArray())
                );
                Assert.That(release.UpdateImage.Address, Is.EqualTo(IntelHex.Load(theirs).Start));
            }
        }
        finally
        {
            Directory.Delete(plain, recursive: true);
        }
    }

    private static void WriteApplication(string folder, bool sysbuild, bool versionFile)
    {
        var app = Directory.CreateDirectory(Path.Join(folder, "app")).FullName;
        void Write(string name, string text) => File.WriteAllText(Path.Join(app, name), text + "\n");
        Write("kiln.yml", $"builder: west\nsysbuild: {sysbuild}\nvendor_id: 0xFFF1\nproduct_id: 0x8005");
        Write("prj.conf", "");
        Write(
            "CMakeLists.txt",
            """
            cmake_minimum_required(VERSION 3.20)
            find_package(Zephyr REQUIRED HINTS $ENV{ZEPHYR_BASE})
            project(app)
            target_sources(app PRIVATE main.c)
            """
        );
        var macro = versionFile ? "APP_VERSION_TWEAK_STRING" : "CONFIG_CHIP_DEVICE_SOFTWARE_VERSION_STRING";
        Write(
            "main.c",
            $$"""
            #include <zephyr/kernel.h>
            {{(versionFile ? "#include <app_version.h>" : "")}}
            int main(void) { printk("running " {{macro}} "\n"); return 0; }
            """
        );
        if (versionFile)
        {
            Write("VERSION", "VERSION_MAJOR = 1\nVERSION_MINOR = 2\nPATCHLEVEL = 3\nVERSION_TWEAK = 4\nEXTRAVERSION =");
            return;
        }

        // The two options through which a Matter application without a VERSION file gets its version.
        Write(
            "Kconfig",
            """
            config CHIP_DEVICE_SOFTWARE_VERSION
                int "Version"
                default 0
            config CHIP_DEVICE_SOFTWARE_VERSION_STRING
                string "Version string"
                default "prerelease"
            source "Kconfig.zephyr"
            """
        );
    }

    private static string RequireImgtool() => Judge.Require("KILN_TEST_IMGTOOL", "the path of imgtool");

    private async Task VerifyAsync(string image, string version)
    {
        var verify = new ToolCommand(
            RequireImgtool(),
            ["verify", "--key", Folder["state/keys/development.pem"], image]
        );
        var lines = (await new ToolRunner().RunAsync(verify)).EnsureSuccess().Lines;
        Assert.That(lines, Does.Contain("Image was correctly validated").And.Contain($"Image version: {version}"));
    }
}
