using Nuke.Common;
using Nuke.Common.IO;

namespace Kiln.Graph;

internal sealed partial class Build
{
    public Target Test =>
        _ =>
            _.Description("Runs every test but those on virtual radios, with matter.js as the judge")
                .DependsOn(TestsNativeKiln ? [InstallPeer, Pack, Native] : [InstallPeer, Pack])
                .Executes(Step(() => TestAsync("TestCategory!=Radio", TestsNativeKiln)));

    public Target Radio =>
        _ =>
            _.Description("Runs the tests on real BlueZ, which lives in a virtual machine")
                .DependsOn(TestsNativeKiln ? [InstallPeer, Native] : [InstallPeer])
                .Executes(Step(() => TestAsync("TestCategory=Radio", TestsNativeKiln)));

    public Target Quick =>
        _ =>
            _.Description("Runs the quick tests that need no native build, package or peer")
                .Executes(
                    Step(() =>
                        TestAsync("FullyQualifiedName!~Kiln.Interop.Tests&TestCategory!=Slow", nativeKiln: false)
                    )
                );

    // The command is tested as it ships, and starts far sooner. On Windows that would need Visual C++ for the linker.
    private static bool TestsNativeKiln =>
        !OperatingSystem.IsWindows() && Environment.GetEnvironmentVariable("KILN_TEST_BINARY") is null;

    // A real SDK's build is the one test that is silent for long.
    private static string HangTimeout => Environment.GetEnvironmentVariable("KILN_TEST_NCS") is null ? "15min" : "2h";

    private async Task TestAsync(string selection, bool nativeKiln)
    {
        var results = (Artifacts / "test-results").CreateOrCleanDirectory();
        await RunAsync("dotnet", "build", Solution, "--verbosity", "quiet");
        string[] binary = nativeKiln ? ["--environment", $"KILN_TEST_BINARY={NativeKiln}"] : [];
        try
        {
            await RunAsync(
                "dotnet",
                [
                    "test",
                    Solution,
                    "--no-build",
                    .. binary,
                    "--blame-hang-timeout",
                    HangTimeout,
                    "--blame-hang-dump-type",
                    "none",
                    "--logger",
                    "trx",
                    "--results-directory",
                    results,
                    "--filter",
                    Filter is null ? selection : $"({selection})&({Filter})",
                ]
            );
        }
        finally
        {
            TestSummary.Of(results).ToList().ForEach(Print);
        }
    }
}
