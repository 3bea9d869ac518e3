using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

/// <summary>init, package, menuconfig, matrices, containers and the bundled Matter recipes.</summary>
public class ProjectCommandTests : WestFixture
{
    private const string Out = "artifacts/build/app/nrf52840dk/debug/out";

    [Test]
    public async Task Init_writes_a_recipe_that_builds_and_never_a_second_one()
    {
        File.Delete(Folder["app/kiln.yml"]);
        Folder.Write("app/boards/nrf5340dk_nrf5340_cpuapp.overlay", "");

        await RunAsync(0, "init", "app");

        var release = (await BuildAsync("app")).Single();
        Assert.That((release.Board, release.VendorId, release.Version), Is.EqualTo(("nrf5340dk", 0xFFF2, "1.0.0")));
        Assert.That((await RunAsync(1, "init", "app")).Errors, Does.Contain("already exists"));
    }

    [Test]
    public async Task The_sample_builds_with_no_arguments_and_for_each_of_its_boards_on_request()
    {
        Assert.That((await RunAsync(0, "init", "--sample")).Output.Trim(), Does.EndWith("kiln build"));

        Assert.That((await BuildAsync()).Single().Board, Is.EqualTo("nrf52840dk"));
        Assert.That((await RunAsync(0, "build", "--matrix")).Json["include"].AsArray(), Has.Count.EqualTo(3));
    }

    [Test]
    public async Task I_can_start_from_the_sample_and_build_it_for_a_board_of_my_own()
    {
        await RunAsync(0, "init", "--sample", "mine");
        Edit("mine/kiln.yml", "boards: [", "boards: [lamp, ");
        Folder.Write("mine/kiln-boards/lamp/board.yml", "based_on: nrf52840dongle\ndescription: Our lamp");

        var release = (await BuildAsync("mine", "--board", "lamp")).Single();

        Assert.That(
            (release.App, release.Board, release.FlashImage.Address, release.Ota),
            Is.EqualTo(("mine", "lamp", 0x1000, (ReleaseFile)null))
        );
    }

    [Test]
    public async Task A_bundled_recipe_builds_the_example_of_my_matter_checkout()
    {
        Assert.That(await RefusedAsync(2, "lock", "--board", "tlsr9528a"), Does.Contain("Pass --matter DIR"));
        Folder.Write("chip/config/zephyr/Kconfig", "");
        Folder.Write("chip/examples/lock-app/telink/CMakeLists.txt", "");
        Folder.Write("chip/examples/lock-app/telink/prj.conf", Matter);

        var release = (await BuildAsync("lock", "--board", "tlsr9528a", "--matter", "chip")).Single();

        Assert.That((release.App, release.ProductId), Is.EqualTo(("lock", 0x8005)));
    }

    [Test]
    public async Task A_build_made_elsewhere_is_packaged_with_its_own_signature_or_with_my_key()
    {
        var built = (await BuildAsync([.. App, "--version", "1.2.3"])).Single();
        Assert.That((await RunAsync(2, "package", Out)).Errors, Does.Contain("has no signed application"));
        File.Copy(built.UpdateImage.Path, Folder[$"{Out}/app/zephyr/zephyr.signed.bin"]);

        await RunAsync(0, "package", Out, "--out", "kept");
        await RunAsync(0, "package", Out, "--out", "signed", "--key", "state/keys/development.pem");

        var (kept, signed) = (
            Release.Load(Folder["kept/app/nrf52840dk/debug/1.2.3"]),
            Release.Load(Folder["signed/app/nrf52840dk/debug/1.2.3"])
        );
        Assert.That((kept.Ota.Sha256, kept.Key, kept.Boot), Is.EqualTo((built.Ota.Sha256, built.Key, built.Boot)));
        Assert.That(
            McubootImage.Load(signed.UpdateImage.Path).Digest.ToArray(),
            Is.EqualTo(McubootImage.Load(built.UpdateImage.Path).Digest.ToArray())
        );

        await BuildAsync([.. App, "--version", "1.2.4"]);
        Assert.That((await RunAsync(1, "package", Out)).Errors, Does.Contain("is not the application that was linked"));
        Assert.That((await RunAsync(2, "package", "app")).Errors, Does.Contain("is not a west build folder"));
    }

    [Test]
    public async Task Menuconfig_gets_kilns_own_output_and_what_was_changed_is_listed() =>
        Assert.That(
            (await RunAsync(0, ["menuconfig", .. App, "--version", "1.0.0"])).Output.ReplaceLineEndings("|"),
            Is.EqualTo("the menu|CONFIG_FROM_MENU=y|")
        );

    [Test]
    public async Task A_matrix_lists_the_jobs_that_are_possible_and_builds_nothing()
    {
        var run = await RunAsync(
            0,
            "build",
            "lighting",
            "--matrix",
            "--type",
            "debug,release",
            "--with",
            "ota",
            "--flash-size",
            "4m"
        );

        var jobs = run.Json["include"].AsArray();
        Assert.That(jobs, Has.Count.EqualTo(2 * 10));
        Assert.That(
            string.Join(' ', jobs[^1]["args"].AsArray()),
            Is.EqualTo("--board tlsr9118bdk40d --type release --with ota --flash-size 4m")
        );
        Assert.That(run.Errors, Does.Contain("Leaving out nrf52840dongle").And.Contain("Leaving out tlsr9258a"));
        Assert.That(Folder["state"], Does.Not.Exist);
    }

    [Test]
    public async Task One_board_that_fails_does_not_stop_the_others()
    {
        CopyBlinky();
        Edit("app/chips/b91.c", "#include", "#error broken\n#include");

        var run = await RunAsync(1, "build", "app", "--board", "tlsr9518adk80d,nrf52840dk", "--jobs", "2", "--json");

        Assert.That(
            run.Json["releases"].AsArray().Select(release => (string)release["board"]),
            Is.EqualTo(new[] { "nrf52840dk" })
        );
        Assert.That(
            run.Errors,
            Does.Contain("nrf52840dk (debug): done").And.Contain("1 of 2 builds failed").And.Contain("error: broken")
        );
    }

    [TestCase("docker", "--container", "ghcr.io/project-chip/chip-build-nrf-platform:200")]
    [TestCase("podman", "--container=ours:7", "ours:7")]
    [TestCase("docker", "--container", "registry.example/sdk:3", "sdk: {container: 'registry.example/sdk:3'}")]
    public async Task A_container_builds_as_me_with_the_sdk_that_is_in_it(
        string engine,
        string option,
        string image,
        string profile = null
    )
    {
        Judge.RequireLinux("the stand-in for the engine runs the container's shell here");
        Kiln.Environment["KILN_CONTAINER_ENGINE"] = File.CreateSymbolicLink(
            Folder[engine],
            Path.Join(AppContext.BaseDirectory, "west")
        ).FullName;
        Kiln.Environment["STAND_IN_IMAGE_ZEPHYR"] = Path.GetDirectoryName(
            Folder.Write("image/zephyr/VERSION", VersionFile(3, 3, 0))
        );

        if (profile is not null)
        {
            Folder.Write("kiln-boards/nrf52840dk/board.yml", $"based_on: nrf52840dk\n{profile}\n");
        }

        var release = (await BuildAsync([.. App, "--version", "1.0.0", option])).Single();

        var key = Folder["state/keys/development.pem"];
        Assert.That(
            File.ReadAllLines(Folder["engine-calls.txt"]),
            Has.All.Match(@"--user \d+:\d+ ")
                .And.All.EndWith(image)
                .And.All.Contain($"--volume {Folder["app"]}:{Folder["app"]} ")
                .And.All.Contain($"--volume {key}:{key}:ro")
        );
        Assert.That(
            File.ReadAllText(Folder["engine-calls.txt"]).Contains("--userns=keep-id"),
            Is.EqualTo(engine == "podman")
        );
        Assert.That(WestCalls[0], Does.StartWith("--board nrf52840dk_nrf52840 "));
        Assert.That((release.Tools["zephyr"], release.Tools["container"]), Is.EqualTo(("3.3.0", image)));
    }
}
