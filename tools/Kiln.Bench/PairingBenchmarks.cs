using System.Diagnostics;
using Kiln.Core;
using static Kiln.Bench.NodeRuns;

namespace Kiln.Bench;

/// <summary>Kiln and chip-tool each pair a blank matter.js Wi-Fi device, through the real BlueZ of the tests' rig.</summary>
internal static class PairingBenchmarks
{
    private const string Password = "correct horse";

    private static string Radio => Path.GetFullPath("tests/interop/radio");

    public static async Task OverBluetoothAsync(Workbench bench)
    {
        var programs = Workbench.Peer("KILN_TEST_CHIP", "a folder with a chip-tool that has Bluetooth");
        RequirePrivateLink();
        // The bus is in the rig's own /run, which a link in the bench's folder leads to.
        using var rig = new Background(
            bench.Command(
                $"{Radio}/bluetooth",
                "sh",
                "-c",
                "ln -s /proc/$$/root/run/dbus/system_bus_socket bus; echo booted; exec sleep infinity"
            )
        );
        await rig.LineAsync("booted");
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
            round => PairAsync(bench, $"c{round}", Isolated(bench, $"c{round}", chipTool))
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

    private static async Task<double[]> PairAsync(Workbench bench, string name, ToolCommand commissioner)
    {
        ToolCommand OnRig(ToolCommand command) =>
            command with
            {
                Environment = new Dictionary<string, string?>(command.Environment)
                {
                    ["DBUS_SYSTEM_BUS_ADDRESS"] =
                        $"unix:path={new FileInfo(Path.Join(bench.Folder, "bus")).LinkTarget}",
                    ["KILN_WIFI_PASSWORD"] = Password,
                },
            };
        using var device = new Background(
            OnRig(
                OnHost(
                    2,
                    bench.Command(
                        "node",
                        $"{Radio}/device.mjs",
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
        await bench.RunAsync(OnRig(commissioner));
        return
        [
            clock.Elapsed.TotalSeconds,
            (await device.LineAsync("\"event\":\"commissioned\"") - started).TotalSeconds,
        ];
    }
}
