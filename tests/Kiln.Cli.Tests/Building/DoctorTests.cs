using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Cli.Tests.Building;

public class DoctorTests : WestFixture
{
    [Test]
    public async Task What_an_application_needs_is_an_error_and_the_rest_is_only_absent()
    {
        Kiln.Environment["PATH"] = Folder["empty"];

        var (general, forApp) = (await RunAsync(0, "doctor", "--json"), await RunAsync(1, "doctor", "app", "--json"));

        Assert.That(
            new[]
            {
                Status(general, "west"),
                Status(forApp, "west"),
                Status(forApp, "nrfutil"),
                Status(forApp, "workspace"),
            },
            Is.EqualTo(new[] { "absent", "error", "absent", "ok" })
        );
        Assert.That((string)Check(forApp, "west")["remedy"], Does.Contain("pip install west"));

        Folder.Write("zephyr/VERSION", "");
        Assert.That(
            (await RunAsync(1, "doctor")).Output,
            Does.Contain("needs a line 'VERSION_MAJOR").And.Contain("nrfutil")
        );
    }

    [Test]
    public async Task A_tool_is_found_where_flashing_and_building_look_for_it()
    {
        var program = Folder.Write("telink/flash/bin/SPI_burn" + (OperatingSystem.IsWindows() ? ".exe" : ""), "");
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(program, UnixFileMode.UserExecute);
        }

        Kiln.Environment["TELINK_TOOLS_PATH"] = Folder["telink"];
        Kiln.Environment["KILN_CONTAINER_ENGINE"] = program;
        Kiln.Environment["KILN_SYSFS"] = Folder["empty"];

        var run = await RunAsync(0, "doctor", "--json");

        Assert.That(
            new[] { Status(run, "spi_burn"), Status(run, "docker or podman"), Status(run, "probes") },
            Is.EqualTo(new[] { "ok", "ok", "absent" })
        );
    }

    [TestCase("env", "zephyr")]
    [TestCase("configfile", "other")]
    public async Task The_workspace_is_the_one_that_west_prefers(string preference, string folder)
    {
        Folder.Write("other/VERSION", File.ReadAllText(Folder["zephyr/VERSION"]));
        Folder.Write(".west/config", $"[zephyr]\nbase = other\nbase-prefer = {preference}\n");
        Kiln.Environment["ZEPHYR_BASE"] = Folder["zephyr"];

        Assert.That(
            (string)Check(await RunAsync(0, "doctor", "--json"), "workspace")["detail"],
            Does.EndWith($"{folder})")
        );
    }

    [Test]
    public async Task An_sdk_at_another_revision_is_updated_only_when_i_agree()
    {
        if (new ToolRunner().Find("git") is null)
        {
            Assert.Ignore("Needs git.");
        }

        Folder.Write("modules/lib/matter/config/zephyr/Kconfig", "");
        Folder.Write("modules/lib/matter/config/nrfconnect/.nrfconnect-recommended-revision", "v2.9.0\r\n");
        Folder.Write("origin/west.yml", "");
        await GitAsync(
            "-C origin init",
            "-C origin add .",
            "-C origin commit -m first",
            "-C origin tag v2.5.0",
            "clone origin nrf",
            "-C origin commit --allow-empty -m second",
            "-C origin tag v2.9.0"
        );

        var offered = await RunAsync(0, "doctor", "--fix", "--json");
        Assert.That(
            (string)Check(offered, "sdk revision")["detail"],
            Does.Contain("is at v2.5.0, but the Matter checkout recommends v2.9.0")
        );
        Assert.That(offered.Errors, Does.Contain("$ west update").And.Contain("Pass --yes"));

        Folder.Write("nrf/west.yml", "mine");
        Assert.That(
            (string)Check(await RunAsync(0, "doctor", "--fix", "--yes", "--json"), "sdk revision")["remedy"],
            Does.Contain("stash your changes")
        );

        Folder.Write("nrf/west.yml", "");
        Assert.That(Status(await RunAsync(0, "doctor", "--fix", "--yes", "--json"), "sdk revision"), Is.EqualTo("ok"));
        Assert.That(File.ReadAllLines(Folder["west-calls.txt"]), Is.EqualTo(new[] { "update" }));
    }

    private static JsonNode Check(KilnRun run, string name) =>
        run.Json["checks"].AsArray().Single(check => (string)check["name"] == name);

    private static string Status(KilnRun run, string name) => (string)Check(run, name)["status"];

    private async Task GitAsync(params string[] commands)
    {
        foreach (var command in commands)
        {
            string[] arguments =
            [
                "-c",
                "user.name=Test",
                "-c",
                "user.email=test@example.com",
                "-c",
                "commit.gpgsign=false",
                .. command.Split(' '),
            ];
            (await new ToolRunner().RunAsync(new("git", arguments) { WorkingFolder = Folder.Path })).EnsureSuccess();
        }
    }
}
