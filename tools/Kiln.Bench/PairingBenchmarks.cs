using System.Diagnostics;
using Kiln.Core;
using static Kiln.Bench.NodeRuns;

namespace Kiln.Bench;

/// <summary>Kiln and chip-tool each pair a blank matter.js Wi-Fi device, through the real BlueZ of the tests' rig.</summary>
internal static class PairingBenchmarks
{
    private const string Password = "correct horse";

    public static async Task OverBluetoothAsync(Workbench bench)
    {
        var programs = Workbench.Peer("KILN_TEST_CHIP", "a folder with a chip-tool that has Bluetooth");
        using var rig = await RadioRig.StartAsync(bench, "bluetooth");
        string[] chipTool =
        [
            $"{programs}/chip-tool",
            "pairing",
            "ble-wifi",
            "1",
            "Home",
            Password,
            "20202021",
            "3840",
            "--ble-controller",
            "0",
            "--bypass-attestation-verifier",
            "true",
        ];
        var (kiln, theirs) = await InTurnsAsync(
            round =>
                PairAsync(
                    bench,
                    rig,
                    $"k{round}",
                    bench.Kiln(
                        "device",
                        "pair",
                        "34970112332",
                        "--wifi-ssid",
                        "Home",
                        "--adapter",
                        "0",
                        "--state",
                        $"k{round}"
                    )
                ),
            round => PairAsync(bench, rig, $"c{round}", Isolated(bench, $"c{round}", chipTool))
        );
        bench.Report(
            $"whole command: kiln {kiln[0]:0.00} s, chip-tool {theirs[0]:0.00} s",
            "no longer",
            kiln[0] <= theirs[0]
        );
        Console.WriteLine(
            $"  until the device says that it is paired: kiln {kiln[1]:0.00} s, chip-tool {theirs[1]:0.00} s"
        );
    }

    private static async Task<double[]> PairAsync(Workbench bench, RadioRig rig, string name, ToolCommand commissioner)
    {
        using var device = new Background(
            rig.Inside(
                OnHost(
                    2,
                    bench.Command(
                        "node",
                        $"{RadioRig.Folder}/device.mjs",
                        "--network",
                        "wifi",
                        "--discriminator",
                        "3840",
                        "--storage",
                        $"{name}-device"
                    )
                )
            )
        );
        await device.LineAsync("\"advertising\"");
        var (started, clock) = (device.Age, Stopwatch.StartNew());
        var variables = new Dictionary<string, string?>(commissioner.Environment) { ["KILN_WIFI_PASSWORD"] = Password };
        await bench.RunAsync(rig.Inside(commissioner with { Environment = variables }));
        return
        [
            clock.Elapsed.TotalSeconds,
            (await device.LineAsync("\"event\":\"commissioned\"") - started).TotalSeconds,
        ];
    }
}
