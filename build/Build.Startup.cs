using System.Runtime.InteropServices;
using Kiln.Core;
using Kiln.Images;
using Nuke.Common;
using Nuke.Common.IO;

namespace Kiln.Graph;

/// <summary>Finds the methods that the short commands run, for the native compiler to put side by side.</summary>
internal sealed partial class Build
{
    private const string SignFlags = "--key key.pem --version 1.2.3 --header-size 0x200 --pad-header --slot-size 1M";

    // Each uses the files of those before it.
    private static readonly string[] ShortCommands =
    [
        $"image sign {SignFlags} --align 4 app.bin signed.bin",
        $"image sign {SignFlags} app.hex signed.hex",
        "image verify --key key.pem signed.bin",
        "ota create -v 0xFFF1 -p 0x8001 -vn 2 -vs 2.0 -da sha256 signed.bin app.ota",
    ];

    public Target StartupOrder =>
        _ =>
            _.Description("Writes tools/Kiln.Cli/startup-order.txt again. Needs Linux and Valgrind")
                .DependsOn(Native)
                .Executes(
                    Step(async () =>
                    {
                        var folder = (Artifacts / "startup").CreateOrCleanDirectory();
                        var methods = await PrepareTraceAsync(folder);
                        HashSet<string> called = [];
                        foreach (var command in ShortCommands)
                        {
                            called.UnionWith(await TraceAsync(folder, command));
                        }

                        List<string> order = [.. methods.Intersect(called).Order(StringComparer.Ordinal)];
                        AtomicFile.WriteText(
                            RootDirectory / "tools/Kiln.Cli/startup-order.txt",
                            order is []
                                ? throw new KilnException($"Valgrind named none of kiln's methods. See {folder}.")
                                : string.Join('\n', order) + '\n'
                        );
                        Print($"The short commands run {order.Count:N0} of {methods.Count:N0} methods.");
                    })
                );

    /// <summary>Puts a kiln with symbols and its inputs into the folder, and returns the names of its managed methods.</summary>
    private static async Task<List<string>> PrepareTraceAsync(AbsolutePath folder)
    {
        var system = RuntimeInformation.RuntimeIdentifier;
        var symbols = Artifacts / $"bin/Kiln.Cli/release_{system}/native/kiln.dbg";
        // Valgrind 3.19 gives up on the debug information, and needs only the names.
        await RunAsync(CommandIn(folder, "objcopy", "--strip-debug", symbols, "symbols"));
        await RunAsync(
            CommandIn(folder, "objcopy", "-R.gnu_debuglink", "--add-gnu-debuglink=symbols", NativeKiln, "kiln")
        );
        await RunAsync(CommandIn(folder, NativeKiln, "image", "keygen", "--key", "key.pem", "--type", "ecdsa-p256"));
        var firmware = new byte[500_000];
        AtomicFile.Write(folder / "app.bin", firmware);
        IntelHex.Save(folder / "app.hex", MemoryImage.FromBytes(0x7200, firmware));

        var table = await new ToolRunner().RunAsync(CommandIn(folder, "nm", "--format=sysv", "symbols"));
        return
        [
            .. table
                .EnsureSuccess()
                .StandardOutput.Where(line => line.EndsWith("|__managedcode", StringComparison.Ordinal))
                .Select(line => line.Split('|')[0].TrimEnd()),
        ];
    }

    private static async Task<IEnumerable<string>> TraceAsync(AbsolutePath folder, string command)
    {
        string[] tracer =
        [
            "--tool=callgrind",
            "--quiet",
            "--demangle=no",
            "--compress-strings=no",
            "--separate-recs=1",
        ];
        var trace = CommandIn(
            folder,
            "valgrind",
            [.. tracer, "--callgrind-out-file=calls", "./kiln", .. command.Split(' ')]
        );
        // On a machine with much memory, the runtime would reserve more addresses than Valgrind has room for.
        await RunAsync(
            trace with
            {
                Environment = new Dictionary<string, string?> { ["DOTNET_GCHeapHardLimit"] = "10000000" },
            }
        );
        return File.ReadAllLines(folder / "calls")
            .Where(line => line.StartsWith("fn=", StringComparison.Ordinal))
            .Select(line => line[3..]);
    }

    private static ToolCommand CommandIn(string folder, string program, params string[] arguments) =>
        new(program, arguments) { WorkingFolder = folder };
}
