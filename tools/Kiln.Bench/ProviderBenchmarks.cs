using System.Diagnostics;
using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Microsoft.Extensions.Logging.Abstractions;
using static Kiln.Bench.NodeRuns;

namespace Kiln.Bench;

/// <summary>The provider beside matter.js's and the C++ SDK's, serving 700 KiB on the private link of the tests' peer.</summary>
internal static class ProviderBenchmarks
{
    private static readonly string[] KnownCode = ["--passcode", "20202021", "--discriminator", "3840"];

    /// <summary>Each provider serves a matter.js device, and its CPU is counted from the announcement to the download's end.</summary>
    public static async Task BesideMatterJsAsync(Workbench bench)
    {
        WriteImage(bench);
        var (kiln, theirs) = await InTurnsAsync(
            round => ServeMatterJsDeviceAsync(bench, $"k{round}", KilnProvider(bench, $"k{round}")),
            round =>
                ServeMatterJsDeviceAsync(
                    bench,
                    $"m{round}",
                    bench.Command("node", $"{Peer}/provider.mjs", "--storage", $"m{round}", "--image", "update.ota")
                )
        );
        bench.Report(
            $"CPU per transfer: kiln {kiln[0]:0} ms, matter.js {theirs[0]:0} ms, 1/{theirs[0] / kiln[0]:0}",
            "1/15",
            15 * kiln[0] <= theirs[0]
        );
        bench.Report($"peak memory: kiln {kiln[1]:0.0} MiB, matter.js {theirs[1]:0} MiB", "50 MiB", kiln[1] <= 50);
        bench.Report(
            $"time to ready: kiln {kiln[2]:0} ms, matter.js {theirs[2]:0} ms, 1/{theirs[2] / kiln[2]:0}",
            "1/10",
            10 * kiln[2] <= theirs[2]
        );
    }

    public static async Task ToSdkRequestorAsync(Workbench bench)
    {
        var programs = Workbench.Peer(
            "KILN_TEST_CHIP",
            "a folder with chip-tool, chip-ota-requestor-app and chip-ota-provider-app"
        );
        WriteImage(bench);
        var (kiln, theirs) = await InTurnsAsync(
            round => ServeSdkDeviceAsync(bench, programs, $"k{round}", KilnProvider(bench, $"k{round}"), "\"ready\""),
            round =>
                ServeSdkDeviceAsync(
                    bench,
                    programs,
                    $"c{round}",
                    Isolated(
                        bench,
                        $"c{round}",
                        [$"{programs}/chip-ota-provider-app", "-f", "update.ota", "--pollInterval", "1", .. KnownCode]
                    ),
                    "Server Listening"
                )
        );
        bench.Report(
            $"transfer: kiln {kiln[0]:0} ms, chip-ota-provider-app {theirs[0]:0} ms, {theirs[0] / kiln[0]:0.0} times as fast",
            "2",
            2 * kiln[0] <= theirs[0]
        );
    }

    public static async Task FleetAsync(Workbench bench)
    {
        var sha256 = SHA256.HashData(WriteImage(bench));
        List<double> cpuEach = [];
        foreach (var count in (int[])[100, 1000])
        {
            using var provider = new Background(KilnProvider(bench, $"p{count}"));
            await provider.LineAsync("\"ready\"");
            await using var controller = await MatterController.OpenAsync(
                new StateFolder(Path.Join(bench.Folder, $"c{count}")),
                null,
                NullLogger.Instance
            );
            var node = (await controller.PairAsync(new SetupCode(20202021, 3840, false))).Device.NodeId;
            var (before, clock) = (provider.CpuMilliseconds, Stopwatch.StartNew());
            var exact = await Swarm.DownloadAsync(controller, node, count, sha256);
            cpuEach.Add((provider.CpuMilliseconds - before) / count);
            bench.Report(
                $"{count} at once: {exact} exact in {clock.Elapsed.TotalSeconds:0.0} s, {provider.PeakMiB:0} MiB, {cpuEach[^1]:0.0} ms of CPU each",
                "all exact, under 250 MiB, and 1.5 times the CPU at 100",
                exact == count && provider.PeakMiB < 250 && cpuEach[^1] <= 1.5 * cpuEach[0]
            );
        }
    }

    private static byte[] WriteImage(Workbench bench)
    {
        RequirePrivateLink();
        var payload = new byte[700 * 1024];
        new Random(1).NextBytes(payload);
        var image = OtaImage.Create(new(0xFFF1, 0x8001, 2, "2"), payload).Bytes.ToArray();
        AtomicFile.Write(Path.Join(bench.Folder, "update.ota"), image);
        return image;
    }

    private static ToolCommand KilnProvider(Workbench bench, string state) =>
        bench.Kiln(["serve", "update.ota", "--json", "--state", state, .. KnownCode]);

    private static async Task<double[]> ServeMatterJsDeviceAsync(
        Workbench bench,
        string name,
        ToolCommand providerCommand
    )
    {
        Task ControlAsync(params string[] words) =>
            bench.RunAsync(
                bench.Command("node", [$"{Peer}/controller.mjs", "--storage", $"{name}-controller", .. words])
            );
        using var provider = new Background(providerCommand);
        var ready = await provider.LineAsync("\"ready\"");
        using var device = new Background(
            OnHost(2, bench.Command("node", $"{Peer}/requestor.mjs", "--storage", $"{name}-device"))
        );
        await device.LineAsync("\"ready\"");
        await ControlAsync("commission", "1:3840", "2:3841");
        await ControlAsync("acl", "1");
        var announcing = ControlAsync("announce", "1", "2");
        await device.LineAsync("\"announced\"");
        var before = provider.CpuMilliseconds;
        await device.LineAsync("\"downloaded\"");
        double[] figures = [provider.CpuMilliseconds - before, provider.PeakMiB, ready.TotalMilliseconds];
        await announcing;
        return figures;
    }

    private static async Task<double[]> ServeSdkDeviceAsync(
        Workbench bench,
        string programs,
        string name,
        ToolCommand providerCommand,
        string readyLine
    )
    {
        const string Acl = """[{"fabricIndex":1,"privilege":5,"authMode":2,"subjects":null,"targets":null}]""";
        Task ChipToolAsync(params string[] words) =>
            bench.RunAsync(Isolated(bench, $"{name}-tool", [$"{programs}/chip-tool", .. words]));
        using var provider = new Background(providerCommand);
        using var device = new Background(
            OnHost(
                2,
                Isolated(bench, $"{name}-device", [$"{programs}/chip-ota-requestor-app", "--discriminator", "18"])
            )
        );
        await Task.WhenAll(provider.LineAsync(readyLine), device.LineAsync("Server Listening"));
        await ChipToolAsync("pairing", "onnetwork-long", "1", "20202021", "3840");
        await ChipToolAsync("pairing", "onnetwork-long", "2", "20202021", "18");
        await ChipToolAsync("accesscontrol", "write", "acl", Acl, "1", "0");
        // By number, since its name differs between releases.
        await ChipToolAsync(
            "any",
            "command-by-id",
            "0x2A",
            "0",
            """{"0":"u:1","1":"u:65521","2":"u:0","4":"u:0"}""",
            "2",
            "0"
        );
        return
        [
            (
                await device.LineAsync("OTA image downloaded to") - await device.LineAsync("ReceiveInit")
            ).TotalMilliseconds,
        ];
    }
}
