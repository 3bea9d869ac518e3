using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The checks for programs.</summary>
public static class ToolChecks
{
    public static async Task<IEnumerable<Diagnosis>> BuildToolsAsync(Examination exam) =>
        await Task.WhenAll(
            VersionAsync(
                exam,
                "west",
                exam.IfMissing(BuilderKind.West),
                "Install it with 'pip install west', or open your SDK's terminal."
            ),
            VersionAsync(exam, "cmake", exam.IfMissing(null), "Install CMake 3.20 or later."),
            VersionAsync(exam, "ninja", exam.IfMissing(null), "Install Ninja."),
            VersionAsync(exam, "ccache", Health.Absent, "Install it for quicker rebuilds.")
        );

    public static Task<IEnumerable<Diagnosis>> CompilersAsync(Examination exam)
    {
        var boards = exam.Recipe?.SelectBoards("all", exam.Boards) ?? exam.Boards.All;
        var bare = boards.DistinctBy(board => board.Cpu.Architecture).Select(board => BareCompiler(exam, board));
        return Task.FromResult(bare.Prepend(ZephyrToolchain(exam)));
    }

    /// <summary>These are only looked for: starting one could reach for a probe, or for a daemon.</summary>
    public static Task<IEnumerable<Diagnosis>> OtherProgramsAsync(Examination exam)
    {
        Diagnosis Find(string name, string use, string? variable, params string[] programs)
        {
            var folder = variable is null ? null : Environment.GetEnvironmentVariable(variable);
            var elsewhere = programs
                .Where(_ => folder is { Length: > 0 })
                .Select(program => Path.Join(folder, program));
            return
                programs.Concat(elsewhere).Select(exam.Tools.Find).FirstOrDefault(path => path is not null) is { } found
                ? new(name, Health.Ok, found)
                : new(name, Health.Absent, "not found", $"Install it {use}.");
        }

        return Task.FromResult<IEnumerable<Diagnosis>>([
            Find("docker or podman", "for --container", null, "docker", "podman"),
            Find("nrfutil", "to flash Nordic's kits", null, "nrfutil"),
            Find("nrfjprog", "for --via nrfjprog", null, "nrfjprog"),
            Find("jlink", "for --via jlink", null, "JLinkExe", "JLink"),
            Find("openocd", "for --via openocd", null, "openocd"),
            Find("pyocd", "for --via pyocd", null, "pyocd"),
            Find("bdt", "to flash Telink's B9x boards", "TELINK_BDT_BASE_DIR", "bdt"),
            Find("spi_burn", "for --via spi_burn", null, "SPI_burn"),
            Find("sctool", "to flash Telink's W91 board", "TELINK_SCTOOL_BASE_DIR", "sctool"),
        ]);
    }

    private static async Task<Diagnosis> VersionAsync(
        Examination exam,
        string program,
        Health ifMissing,
        string remedy
    ) =>
        exam.Tools.Find(program) is not { } path ? new(program, ifMissing, "not found", remedy)
        : await exam.AskAsync(path, "--version") is [var line, ..] ? new(program, Health.Ok, $"{line.Trim()} ({path})")
        : new(program, ifMissing == Health.Error ? Health.Error : Health.Warning, $"{path} does not run", remedy);

    private static Diagnosis BareCompiler(Examination exam, BoardProfile board)
    {
        var name = $"{board.Cpu.Architecture} compiler";
        try
        {
            return new(name, Health.Ok, CrossCompiler.Find(board, Toolchain.Auto, exam.Tools).Compiler);
        }
        catch (ToolNotFoundException missing)
        {
            return new(name, exam.IfMissing(BuilderKind.Cmake), "not found", missing.Message);
        }
    }

    // Zephyr also finds its SDK through CMake's package registry, so finding none here is not sure to be an error.
    private static Diagnosis ZephyrToolchain(Examination exam)
    {
        const string Name = "zephyr toolchain";
        var (variant, sdk) = (
            Environment.GetEnvironmentVariable("ZEPHYR_TOOLCHAIN_VARIANT"),
            Environment.GetEnvironmentVariable("ZEPHYR_SDK_INSTALL_DIR")
        );
        if (variant is { Length: > 0 } and not "zephyr")
        {
            return new(Name, Health.Ok, $"{variant}, from ZEPHYR_TOOLCHAIN_VARIANT");
        }

        if (sdk is { Length: > 0 })
        {
            return Directory.Exists(sdk)
                ? new(Name, Health.Ok, sdk)
                : new(Name, Health.Error, $"{sdk} does not exist", "Correct ZEPHYR_SDK_INSTALL_DIR.");
        }

        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        string[] usual =
        [
            home,
            Path.Join(home, ".local"),
            Path.Join(home, ".local", "opt"),
            Path.Join(home, "bin"),
            "/opt",
            "/usr/local",
        ];
        return
            usual
                .Where(Directory.Exists)
                .SelectMany(folder => Directory.GetDirectories(folder, "zephyr-sdk*", new EnumerationOptions()))
                .Max(StringComparer.Ordinal)
                is { } found
            ? new(Name, Health.Ok, found)
            : new(
                Name,
                exam.Recipe?.Builder == BuilderKind.West ? Health.Warning : Health.Absent,
                "not found",
                "Install the Zephyr SDK, or set ZEPHYR_SDK_INSTALL_DIR."
            );
    }
}
