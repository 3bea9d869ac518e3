using Kiln.Core;

namespace Kiln.Releases.Tests;

public class BuildErrorsTests
{
    [TestCase("ld: region `FLASH' overflowed by 1204 bytes", "too big for FLASH: free at least 1204 bytes")]
    [TestCase("west: unknown command \"build\"; do you need to run this inside a workspace?", "set ZEPHYR_BASE")]
    [TestCase("error: unable to create target: 'No available targets are compatible with triple'", "--toolchain gnu")]
    [TestCase("  File not found: /home/my", "a path with a space")]
    public void A_failure_that_kiln_knows_is_given_its_cause(string line, string cause) =>
        Assert.That(BuildErrors.Cause(Failure(line)), Does.Contain(cause));

    [Test]
    public void A_bootloader_that_overflows_is_not_blamed_on_the_application() =>
        Assert.That(
            BuildErrors.Cause(
                Failure(
                    "ld: region `FLASH' overflowed by 1472 bytes",
                    "FAILED: _sysbuild/src/mcuboot-stamp/mcuboot-build "
                )
            ),
            Does.StartWith("MCUboot is too big")
        );

    [Test]
    public void A_file_that_is_really_missing_is_not_blamed_on_a_space() =>
        Assert.That(BuildErrors.Cause(Failure("  File not found: /home/my apps/lamp/extra.conf")), Is.Empty);

    [Test]
    public void The_first_complaint_is_shown_without_what_follows_from_it() =>
        Assert.That(
            BuildErrors.Excerpt([
                "[1/9] Building",
                "a.c:3:1: error: oops",
                "  ^",
                "[2/9] Building",
                "FATAL ERROR: exited",
            ]),
            Is.EqualTo(new[] { "a.c:3:1: error: oops", "  ^" })
        );

    [TestCase(
        "kconfig.py: Kconfig:16: 'Kconfig.swo' not found",
        "CMake Error at kconfig.cmake:348 (message):",
        "  command failed with return code: 1"
    )]
    [TestCase(
        "warning: LAMP (defined at Kconfig:23) defined without a type",
        "",
        "error: Aborting due to Kconfig warnings"
    )]
    public void A_script_that_fails_is_shown_with_its_own_words(params string[] lines) =>
        Assert.That(
            BuildErrors.Excerpt(["-- Board: nrf52840dk", "Parsing Kconfig", .. lines, "-- Configuring incomplete"]),
            Is.EqualTo(lines.Where(line => line != ""))
        );

    [TestCase("ld.bfd: libgcc.a(divsf3.o): ABI is incompatible", "collect2: error: ld returned 1 exit status")]
    [TestCase("Traceback (most recent call last):", "  File \"gen.py\"", "ModuleNotFoundError: No module named 'lark'")]
    public void A_step_that_fails_without_the_word_error_is_shown_with_its_output(params string[] lines) =>
        Assert.That(
            BuildErrors.Excerpt([
                "[8/9] Linking",
                "FAILED: zephyr.elf",
                "cd out && tool --many --flags",
                .. lines,
                "ninja: build stopped: subcommand failed.",
                "FATAL ERROR: command exited with status 1: cmake --build out",
            ]),
            Is.EqualTo(lines)
        );

    [Test]
    public void A_long_traceback_keeps_its_last_line() =>
        Assert.That(
            BuildErrors.Excerpt([
                "FAILED: table.h",
                "python3 gen.py",
                "Traceback (most recent call last):",
                .. Enumerable.Repeat("  File \"gen.py\"", 30),
                "KeyError: 'lamp'",
            ])[^1],
            Is.EqualTo("KeyError: 'lamp'")
        );

    private static ToolResult Failure(params string[] lines) =>
        new(new("west", ["build", "/home/my apps/lamp"]), 1, lines, []);
}
