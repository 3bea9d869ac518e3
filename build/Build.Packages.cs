using System.Formats.Tar;
using System.IO.Compression;
using System.Runtime.InteropServices;
using Nuke.Common;
using Nuke.Common.IO;

namespace Kiln.Graph;

/// <summary>The forms in which Kiln ships.</summary>
internal sealed partial class Build
{
    public Target Pack =>
        _ =>
            _.Description("Packs the .NET tool and the libraries into artifacts/packages")
                .Executes(
                    Step(async () =>
                    {
                        Packages.CreateDirectory().GlobFiles("*.nupkg").DeleteFiles();
                        // The tool refers to every library, and the solution would compile the tests too.
                        await RunAsync(
                            "dotnet",
                            "pack",
                            "tools/Kiln.Cli",
                            "--verbosity",
                            "quiet",
                            "--output",
                            Packages
                        );
                        foreach (var library in (RootDirectory / "src").GlobFiles("*/*.csproj"))
                        {
                            await RunAsync(
                                "dotnet",
                                "pack",
                                library,
                                "--no-build",
                                "--verbosity",
                                "quiet",
                                "--output",
                                Packages
                            );
                        }
                    })
                );

    public Target Native =>
        _ =>
            _.Description("Compiles artifacts/native/kiln ahead of time, and archives it in artifacts/packages")
                .Executes(
                    Step(async () =>
                    {
                        var (output, system) = (
                            NativeKiln.Parent!.CreateOrCleanDirectory(),
                            RuntimeInformation.RuntimeIdentifier
                        );
                        await RunAsync(
                            "dotnet",
                            "publish",
                            "tools/Kiln.Cli",
                            "--verbosity",
                            "quiet",
                            "--runtime",
                            system,
                            "-p:NativeKiln=true",
                            "--output",
                            output
                        );
                        await RunAsync(NativeKiln, "--version");
                        File.Copy(RootDirectory / "LICENSE", output / "LICENSE");
                        Packages.CreateDirectory().GlobFiles("kiln-*.tar.gz").DeleteFiles();
                        var name =
                            $"kiln-{typeof(Core.KilnException).Assembly.GetName().Version!.ToString(3)}-{system}.tar.gz";
                        await using var archive = new GZipStream(
                            File.Create(Packages / name),
                            CompressionLevel.Optimal
                        );
                        await TarFile.CreateFromDirectoryAsync(output, archive, includeBaseDirectory: false);
                    })
                );

    private static AbsolutePath Packages => Artifacts / "packages";

    private static AbsolutePath NativeKiln =>
        Artifacts / "native" / (OperatingSystem.IsWindows() ? "kiln.exe" : "kiln");
}
