using System.ComponentModel;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The checks for programs.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ToolChecks
{
    /// <summary>West, CMake, Ninja and ccache.</summary>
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

    /// <summary>Zephyr's toolchain, and the cmake builder's compiler for each kind of processor.</summary>
    public static Task<IEnumerable<Diagnosis>> CompilersAsync(Examination exam)
    {
        var boards = exam.Recipe?.SelectBoards("all", exam.Boards) ?? exam.Boards.All;
        var bare = boards.DistinctBy(board => board.Cpu.Architecture).Select(board => BareCompiler(exam, board));
        return Task.FromResult(bare.Prepend(ZephyrToolchain(exam)));
    }

    /// <summary>Docker or Podman. It is only looked for: starting it would reach for a daemon.</summary>
    public static Task<IEnumerable<Diagnosis>> ContainerEngineAsync(Examination exam) =>
        Task.FromResult<IEnumerable<Diagnosis>>([
            Diagnosis.OfOptional("docker or podman", BuildContainer.FindEngine(exam.Tools), "for --container"),
        ]);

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
