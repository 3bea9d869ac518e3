using Kiln.Core;
using Nuke.Common;
using Nuke.Common.IO;

namespace Kiln.Graph;

/// <summary>The targets that check Kiln itself.</summary>
internal sealed partial class Build
{
    private const string Solution = "Kiln.slnx";

    [Parameter("For Test, Quick and Radio, a dotnet test filter. For Bench, part of a benchmark's name")]
    public string? Filter { get; set; }

    public Target InstallPeer =>
        _ =>
            _.Unlisted()
                .OnlyWhenDynamic(() =>
                    !File.Exists(PeerStamp)
                    || File.GetLastWriteTimeUtc(PeerStamp) < File.GetLastWriteTimeUtc(Peer / "package.json")
                )
                .Executes(
                    Step(() =>
                        RunAsync(
                            new ToolCommand("npm", ["install", "--no-audit", "--no-fund"]) { WorkingFolder = Peer }
                        )
                    )
                );

    public Target Lint =>
        _ =>
            _.Description("Checks the C#, C, shell and JavaScript sources")
                .DependsOn(InstallPeer)
                .Executes(
                    Step(async () =>
                    {
                        // Nullable checks and the analyzers are errors in every build.
                        await RunAsync("dotnet", "build", Solution, "--verbosity", "quiet");
                        await RunAsync("dotnet", "format", Solution, "--verify-no-changes", "--no-restore");
                        await RunAsync("dotnet", "format", "build", "--verify-no-changes", "--no-restore");
                        string[] sources =
                        [
                            .. (RootDirectory / "images").GlobFiles("**/*.c", "**/*.h").Select(file => file.ToString()),
                        ];
                        await RunAsync("clang-format", ["--dry-run", "--Werror", .. sources]);
                        await RunAsync(
                            "cppcheck",
                            [
                                "--quiet",
                                "--error-exitcode=1",
                                "--enable=warning,performance,portability",
                                "--inline-suppr",
                                .. sources,
                            ]
                        );
                        await RunAsync(
                            "shellcheck",
                            "--external-sources",
                            "build.sh",
                            "build/setup.sh",
                            ".ci/run",
                            "tools/Kiln.Cli/Shell/completions/kiln.bash",
                            Peer / "lan",
                            RadioRig / "bluetooth",
                            RadioRig / "mesh",
                            RadioRig / "lib" / "common.sh",
                            RadioRig / "lib" / "guest-init",
                            RadioRig / "lib" / "make-guest"
                        );
                        await RunAsync(
                            new ToolCommand(
                                "node",
                                [
                                    Peer / "node_modules/eslint/bin/eslint.js",
                                    "--config",
                                    Peer / "eslint.config.mjs",
                                    "peer",
                                    "radio",
                                ]
                            )
                            {
                                WorkingFolder = Peer.Parent,
                            }
                        );
                    })
                );

    public Target Format =>
        _ =>
            _.Description(
                    "Wraps the C# at 120 columns, which dotnet format does not do, and mends what Lint would report"
                )
                .Executes(
                    Step(async () =>
                    {
                        await RunAsync("dotnet", "tool", "restore");
                        await RunAsync("dotnet", "csharpier", "format", ".");
                        await RunAsync("dotnet", "format", Solution);
                    })
                );

    public Target Bench =>
        _ =>
            _.Description("Measures the native kiln beside the tools that it replaces")
                .DependsOn(Native, InstallPeer)
                .Executes(
                    Step(async () =>
                    {
                        await RunAsync(
                            "dotnet",
                            "build",
                            "tools/Kiln.Bench",
                            "--configuration",
                            "Release",
                            "--verbosity",
                            "quiet"
                        );
                        string[] bench =
                        [
                            "dotnet",
                            Artifacts / "bin/Kiln.Bench/release/Kiln.Bench.dll",
                            NativeKiln,
                            Filter ?? "",
                        ];
                        if (
                            OperatingSystem.IsLinux()
                            && Environment.GetEnvironmentVariable("KILN_TEST_CHIP") is not null
                        )
                        {
                            // The private link has no way out to Debian's packages.
                            await RunAsync("bash", RadioRig / "bluetooth", "--prepare");
                        }

                        // On a private link, so that the Matter nodes meet no real network.
                        await (
                            OperatingSystem.IsLinux()
                                ? RunAsync("bash", [Peer / "lan", .. bench])
                                : RunAsync(bench[0], bench[1..])
                        );
                    })
                );

    private static AbsolutePath Peer => RootDirectory / "tests" / "interop" / "peer";

    private static AbsolutePath RadioRig => Peer.Parent / "radio";

    private static AbsolutePath PeerStamp => Peer / "node_modules" / ".package-lock.json";

    private static Task RunAsync(string program, params string[] arguments) =>
        RunAsync(new ToolCommand(program, arguments) { WorkingFolder = RootDirectory });

    // Not Nuke's own wrappers, which need a serializer that .NET no longer has.
    private static async Task RunAsync(ToolCommand command)
    {
        var result = await new ToolRunner().RunAsync(command, Console.WriteLine);
        if (result.ExitCode != 0)
        {
            throw new ToolFailedException(command, result.ExitCode, [], "Its output is above.");
        }
    }
}
