namespace Kiln.Cli.Tests.Building;

public class RefusedBuildTests : BuildFixture
{
    [TestCase("blinky --board nrf52840dk,nrf5430dk", "Unknown board 'nrf5430dk'. Did you mean 'nrf5340dk'?")]
    [TestCase("blinky", "Choose a board for blinky with --board: nrf52840dk, ")]
    [TestCase("blinki --board all", "Did you mean 'blinky'?")]
    [TestCase("--board all -- -DX=1", "has no kiln.yml")]
    [TestCase("blinky --board nrf52840dk nrf5340dk", "Unexpected 'nrf5340dk'")]
    [TestCase("blinky --board all --version 1.256.0", "'1.256.0' is not a version")]
    [TestCase("blinky --board all --type relase", "Did you mean 'release'?")]
    [TestCase("lighting --board nrf52840dongle --with smp", "nrf52840dongle has no room for them")]
    [TestCase(
        "lighting --board tlsr9518adk80d --flash-size 1m --with ota",
        "no room for one in 1m of flash. Leave it out, or use --flash-size 2m or 4m"
    )]
    [TestCase("lighting --board nrf52840dk --type no_dfu --with ota", "which a no_dfu build leaves out")]
    [TestCase("lighting --board nrf52840dk --with lzma", "is for telink boards")]
    [TestCase("lighting --board nrf52840dk --flash-size 4m", "comes with 1m of flash, not 4m")]
    [TestCase("lock-app --board all --with rcp", "Did you mean 'rpc'?")]
    [TestCase("blinky --board all --with rpc", "it is not a Zephyr application")]
    [TestCase("blinky --board all --key none.pem", "none.pem does not exist")]
    public async Task A_mistake_in_the_command_is_explained_before_anything_is_written(string arguments, string message)
    {
        Assert.That(await RefusedAsync(2, arguments.Split(' ')), Does.Contain(message));
        Assert.That(Folder.Files, Is.Empty);
    }

    [Test]
    public async Task A_missing_compiler_is_named_with_the_way_to_install_it()
    {
        // The program finds .NET through its installation, not through the PATH.
        Kiln.Environment["PATH"] = Folder["empty"];

        var errors = await RefusedAsync(1, "blinky", "--board", "nrf52840dk");

        Assert.That(
            errors,
            Does.Contain("clang is not installed").And.Contain("apt install clang lld").And.Contain("arm-none-eabi-gcc")
        );
        Assert.That(Folder["artifacts"], Does.Not.Exist);
    }

    [TestCase(
        993_000,
        @"is 99\d,\d{3} bytes, but swap-using-move fits 991,232 in mcuboot_primary \(0xF4000\)\. Free [\d,]+ bytes\."
    )]
    [TestCase(1_100_000, @"too big for FLASH: free at least \d+ bytes")]
    public async Task An_image_too_big_for_its_slot_is_refused_with_the_numbers(int size, string message)
    {
        CopyBlinky();
        Edit("app/src/main.c", "board_init();", $"static const char big[{size}] = \"big\";\nprint(big);");

        Assert.That(await RefusedAsync(1, "app", "--board", "nrf52840dk"), Does.Match(message));
    }

    [Test]
    public async Task A_compiler_error_is_shown_with_its_line_and_the_log()
    {
        CopyBlinky();
        Edit("app/src/main.c", "board_init();", "board_init(oops);");

        Assert.That(
            await RefusedAsync(1, "app", "--board", "nrf52840dk"),
            Does.Match(@"main\.c:\d+:\d+: error: .*oops").And.Contain("build.log")
        );
    }

    [Test]
    public async Task The_log_is_written_while_a_step_runs_and_has_nothing_of_the_last_build()
    {
        const string Log = "artifacts/build/blinky/nrf52840dk/debug/build.log";
        CopyBlinky();
        Folder.Write(Log, "an earlier failure\n");
        File.AppendAllText(
            Folder["app/CMakeLists.txt"],
            "file(COPY_FILE ${CMAKE_BINARY_DIR}/../build.log ${CMAKE_SOURCE_DIR}/seen.log)\nmessage(FATAL_ERROR enough)\n"
        );

        await RefusedAsync(1, "app", "--board", "nrf52840dk");

        Assert.That(File.ReadAllText(Folder["app/seen.log"]), Does.StartWith("$ ").And.Not.Contain("earlier"));
        Assert.That(File.ReadAllText(Folder[Log]), Does.Contain("enough"));
    }

    [Test]
    public async Task A_program_linked_for_another_address_is_refused()
    {
        CopyBlinky();
        Edit(
            "app/blinky.ld",
            "INCLUDE kiln_memory.ld",
            "MEMORY { FLASH : ORIGIN = 0, LENGTH = 1M\n RAM : ORIGIN = 0x20000000, LENGTH = 4K }"
        );

        Assert.That(
            await RefusedAsync(1, "app", "--board", "nrf52840dk"),
            Does.Contain("linked at flash offset 0x0, but MCUboot starts it at 0x7200")
        );
    }

    [TestCase("mcuboot: {address: 0, size: 0x8000}", "mcuboot (0x0 to 0x8000) overlaps mcuboot_primary")]
    [TestCase("mcuboot_pad: {address: 0x7000, size: 4}", "mcuboot_pad leaves 0x4 bytes")]
    [TestCase(null, "has no mcuboot_primary")]
    public async Task A_layout_that_cannot_boot_is_refused(string partition, string message)
    {
        CopyBlinky();
        Folder.Write(
            "app/pm_static.yml",
            partition is null
                ? ""
                : $$"""
                {{partition}}
                mcuboot_primary: {address: 0x7000, size: 256K}
                mcuboot_secondary: {address: 0x47000, size: 256K}
                """
        );

        Assert.That(await RefusedAsync(2, "app", "--board", "nrf52840dk"), Does.Contain(message));
    }
}
