using System.Buffers.Binary;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

public class BareMetalBuildTests : BuildFixture
{
    [TestCase("clang")]
    [TestCase("gnu")]
    public async Task I_can_build_blinky_for_every_board_with_one_version_throughout(string toolchain)
    {
        string[] gnu = ["arm-none-eabi-gcc", "riscv64-unknown-elf-gcc"];
        if (toolchain == "gnu" && gnu.Any(gcc => new ToolRunner().Find(gcc) is null))
        {
            Assert.Ignore("Install gcc-arm-none-eabi and gcc-riscv64-unknown-elf.");
        }

        var releases = await BuildAsync("blinky", "--board", "all", "--version", "1.2.3+4", "--toolchain", toolchain);

        Assert.That(
            releases.Select(release => release.Board),
            Is.EqualTo(new[] { "nrf52840dk", "nrf5340dk", "tlsr9518adk80d" })
        );
        foreach (var (release, slot) in releases.Zip([0x7000, 0x8000, 0xD000]))
        {
            var nordic = release.Board.StartsWith("nrf");
            var update = File.ReadAllBytes(release.UpdateImage.Path);
            var image = McubootImage.Parse(update, "update");
            image.Verify(PublicImageKey.Load(Folder["state/keys/development.pem"]));
            var ota = OtaImage.Load(release.Ota.Path);
            var flash = nordic
                ? IntelHex.Load(release.FlashImage.Path)
                : MemoryImage.FromBytes((uint)slot, File.ReadAllBytes(release.FlashImage.Path));

            Assert.That(
                release.Folder,
                Does.EndWith(Path.Join("artifacts", "releases", "blinky", release.Board, "debug", "1.2.3+4"))
            );
            Assert.That(release.Tools.Keys, toolchain == "gnu" ? Has.Some.EndsWith("-gcc") : Does.Contain("clang"));
            Assert.That(TextOf(release.UpdateImage), Does.Contain($"blinky 1.2.3+4 on {release.Board}\r\n"));
            Assert.That(image.Version, Is.EqualTo(new McubootVersion(1, 2, 3, 4)));
            Assert.That(ota.Header, Is.EqualTo(new OtaHeader(0xFFF1, 0x8001, 0x01020304, "1.2.3+4")));
            Assert.That(
                (
                    nordic ? MultiImage.Parse(ota.Payload, "payload").Single(entry => entry.Id == 0).Data : ota.Payload
                ).ToArray(),
                Is.EqualTo(update)
            );
            Assert.That(((long)flash.Start, release.FlashImage.Address), Is.EqualTo((slot, slot)));
            Assert.That(flash.ToBinary(), Is.EqualTo(update));
            Assert.That(release.Bootloader, Is.Null);

            // MCUboot jumps through the vector table on Arm, and to the first byte on RISC-V.
            var entry = ElfImage.Load(release.Find(FileRole.Elf).Path).EntryPoint;
            Assert.That(
                entry,
                Is.EqualTo(nordic ? BinaryPrimitives.ReadUInt32LittleEndian(update.AsSpan(0x204)) : 0x2000D200)
            );
        }

        var ram = File.ReadAllText(Folder["artifacts/build/blinky/nrf5340dk/debug/generated/kiln_memory.ld"]);
        Assert.That(ram, Does.Contain("ORIGIN = 0x20002000, LENGTH = 0x7E000"), "MCUboot locks the RAM below that.");
    }

    [Test]
    public async Task Building_another_version_compiles_it_in_and_keeps_the_development_key()
    {
        var first = await Kiln.RunAsync("build", "blinky", "--board", "nrf52840dk");
        var second = (await BuildAsync("blinky", "--board", "NRF52840DK/nrf52840", "--version", "1.1.0")).Single();

        Assert.That(first.Output, Does.Contain("(development key)").And.Contain("of 991,232 bytes"), first.ToString());
        Assert.That(first.Errors, Does.Contain("warning: Signed with the development key"));
        Assert.That(TextOf(second.UpdateImage), Does.Contain("blinky 1.1.0+0 on"));
        Assert.That(second.Key.IsDevelopment);
        Assert.That(
            second.Key,
            Is.EqualTo(Release.Load(Folder["artifacts/releases/blinky/nrf52840dk/debug/1.0.0"]).Key)
        );
    }

    [Test]
    public async Task I_can_choose_the_key_the_type_the_output_the_layout_and_arguments_for_cmake()
    {
        var key = PrivateImageKey.Generate();
        key.Save(Folder["my key.pem"]);
        CopyBlinky();
        Folder.Write(
            "app/pm_static_nrf52840dk.yml",
            """
            mcuboot_pad: {address: 0xc000, size: 0x400}
            mcuboot_primary: {address: 0xc000, size: 256K}
            mcuboot_secondary: {address: 0x4c000, size: 256K}
            """
        );
        Edit(
            "app/CMakeLists.txt",
            "set(script",
            "target_compile_definitions(blinky PRIVATE \"WORD=\\\"${WORD}\\\"\")\nset(script"
        );
        Edit("app/src/main.c", "\"blinky \"", "\"<\" WORD \">\"");
        string[] arguments =
        [
            "app",
            "--board",
            "nrf52840dk",
            "--key",
            "my key.pem",
            "--type",
            "Release",
            "--out",
            "my out",
        ];

        var release = (await BuildAsync([.. arguments, "--", "-DWORD=two words"])).Single();

        McubootImage.Load(release.UpdateImage.Path).Verify(key.PublicKey);
        Assert.That(release.Folder, Does.EndWith(Path.Join("my out", "blinky", "nrf52840dk", "release", "1.0.0")));
        Assert.That(release.Key, Is.EqualTo(new ReleaseKey("ecdsa-p256", key.PublicKey.Hash, IsDevelopment: false)));
        Assert.That(ElfImage.Load(release.Find(FileRole.Elf).Path).Memory.Start, Is.EqualTo(0xC400));
        Assert.That(TextOf(release.UpdateImage), Does.Contain("<two words>"));
        Assert.That(Folder["state/keys"], Does.Not.Exist);
        Assert.That(
            TextOf((await BuildAsync(arguments)).Single().UpdateImage),
            Does.Contain("<>"),
            "CMake's cache must not keep it."
        );
    }

    [Test]
    public async Task Two_builds_at_once_each_get_their_own_version()
    {
        string[] versions = ["1.0.1", "1.0.2"];

        var builds = await Task.WhenAll(
            versions.Select(version => BuildAsync("blinky", "--board", "nrf52840dk", "--version", version))
        );

        Assert.That(TextOf(builds[0][0].UpdateImage), Does.Contain("blinky 1.0.1+0"));
        Assert.That(TextOf(builds[1][0].UpdateImage), Does.Contain("blinky 1.0.2+0"));
        Assert.That(builds[0][0].Key, Is.EqualTo(builds[1][0].Key));
    }

    [Test]
    public async Task I_can_list_the_boards()
    {
        var boards = (await Kiln.RunAsync("boards", "--json")).Json["boards"].AsArray();

        Assert.That(boards.Select(board => (string)board["name"]), Does.Contain("nrf5340dk"));
        Assert.That(
            (await Kiln.RunAsync("boards")).Output,
            Does.Match(@"nrf52840dk +1024 KiB +256 KiB +991,232 +swap-using-move")
        );
    }
}
