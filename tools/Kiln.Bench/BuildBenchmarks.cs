using Kiln.Core;

namespace Kiln.Bench;

/// <summary>A rebuild with nothing changed, beside a bare west build of the same folder.</summary>
internal static class BuildBenchmarks
{
    private const int Rounds = 21;
    private const double Target = 1.25;

    public static async Task RebuildAsync(Workbench bench)
    {
        var zephyr = Path.Join(
            Workbench.Peer("KILN_TEST_WORKSPACE", "a west workspace, with west and its toolchain in the environment"),
            "zephyr"
        );
        File.WriteAllText(
            Path.Join(bench.Folder, "kiln.yml"),
            $"""
            name: hello
            builder: west
            source: '{Path.Join(zephyr, "samples", "hello_world")}'
            sysbuild: true
            version: 1.0.0
            vendor_id: 0xFFF1
            product_id: 0x8001
            """
        );
        ToolCommand InWorkspace(ToolCommand command) =>
            command with
            {
                Environment = new Dictionary<string, string?>(command.Environment) { ["ZEPHYR_BASE"] = zephyr },
            };
        var kiln = InWorkspace(bench.Kiln("build", "--board", "nrf52840dk"));
        var west = InWorkspace(
            bench.Command("west", "build", "--build-dir", "artifacts/build/hello/nrf52840dk/debug/out")
        );
        var image = Path.Join(bench.Folder, "artifacts/releases/hello/nrf52840dk/debug/1.0.0/app.signed.bin");

        await bench.RunAsync(kiln);
        var signed = InputFile.ReadBytes(image);
        var times = await bench.TimeAsync(Rounds, kiln, west);

        var ratio = times[0] / times[1];
        bench.Report(
            $"kiln {times[0]:0.000} s, west {times[1]:0.000} s, {ratio:0.00} times as long",
            $"{Target} at most",
            ratio <= Target
        );

        // The key is ECDSA, which never signs the same way twice.
        var kept = signed.AsSpan().SequenceEqual(InputFile.ReadBytes(image));
        bench.Report(kept ? "the signature is the first build's" : "the signature has changed", "no signing", kept);
    }
}
