using Kiln.Core;
using Kiln.Images;

namespace Kiln.Bench;

/// <summary>Signing and packaging as whole processes, beside imgtool and ota_image_tool.py.</summary>
internal static class ImageBenchmarks
{
    private const int ImageSize = 900_000;
    private const int Rounds = 21;

    // So many that one slow spell of the machine does not decide a median.
    private const int RoundsOfShortPeers = 101;

    private static readonly string[] CreateOta =
    [
        "create",
        "-v",
        "0xFFF1",
        "-p",
        "0x8001",
        "-vn",
        "2",
        "-vs",
        "2.0",
        "-da",
        "sha256",
        "app.bin",
        "app.ota",
    ];

    private static string Imgtool =>
        Workbench.Peer("KILN_TEST_IMGTOOL", "the path of imgtool, with ota_image_tool.py beside it");

    public static async Task SignAsync(Workbench bench)
    {
        await PrepareAsync(bench, ImageSize);
        foreach (var (format, target, rounds) in new[] { ("bin", 5, RoundsOfShortPeers), ("hex", 18, Rounds) })
        {
            var times = await bench.TimeAsync(
                rounds,
                bench.Kiln(["image", .. Sign(format)]),
                bench.Command(Imgtool, Sign(format))
            );
            Compare(bench, $"{format}: ", "imgtool", times, target);
        }
    }

    public static async Task OtaAsync(Workbench bench)
    {
        await PrepareAsync(bench, ImageSize);
        var peer = Path.Join(Path.GetDirectoryName(Imgtool), "ota_image_tool.py");
        Compare(
            bench,
            "",
            "ota_image_tool.py",
            await bench.TimeAsync(
                RoundsOfShortPeers,
                bench.Kiln(["ota", .. CreateOta]),
                bench.Command(peer, CreateOta)
            ),
            2
        );
    }

    /// <summary>Start-up would hide a curve, so this compares the cost of the first added megabytes with that of the last.</summary>
    public static async Task GrowthAsync(Workbench bench)
    {
        foreach (
            var (name, command) in new[]
            {
                ("sign bin", bench.Kiln(["image", .. Sign("bin")])),
                ("sign hex", bench.Kiln(["image", .. Sign("hex")])),
                ("ota", bench.Kiln(["ota", .. CreateOta])),
            }
        )
        {
            List<(double Ms, double MiB)> costs = [];
            foreach (var factor in (double[])[1, 5.5, 10])
            {
                await PrepareAsync(bench, (int)(ImageSize * factor));
                costs.Add((1000 * (await bench.TimeAsync(Rounds, command))[0], await bench.PeakMemoryAsync(command)));
            }

            var (time, memory) = (
                (costs[2].Ms - costs[1].Ms) / (costs[1].Ms - costs[0].Ms),
                (costs[2].MiB - costs[1].MiB) / (costs[1].MiB - costs[0].MiB)
            );
            // Quadratic growth would give 2.4.
            bench.Report(
                $"{name} at 0.9, 4.95, 9 MB: {string.Join(", ", costs.Select(cost => $"{cost.Ms:0} ms {cost.MiB:0} MiB"))}; "
                    + $"second step over first: time {time:0.00}, memory {memory:0.00}",
                "under 1.7",
                time < 1.7 && memory < 1.7
            );
        }
    }

    private static string[] Sign(string format) =>
        [
            "sign",
            "--key",
            "key.pem",
            "--version",
            "1.2.3",
            "--header-size",
            "0x200",
            "--pad-header",
            "--align",
            "4",
            "--slot-size",
            "0xA00000",
            $"app.{format}",
            $"signed.{format}",
        ];

    private static void Compare(Workbench bench, string what, string peer, double[] times, int target) =>
        bench.Report(
            $"{what}kiln {times[0] * 1000:0.0} ms, {peer} {times[1] * 1000:0} ms, {times[1] / times[0]:0.0} times as fast",
            $"{target}",
            times[1] >= target * times[0]
        );

    private static async Task PrepareAsync(Workbench bench, int size)
    {
        var firmware = new byte[size];
        new Random(1).NextBytes(firmware);
        AtomicFile.Write(Path.Join(bench.Folder, "app.bin"), firmware);
        IntelHex.Save(Path.Join(bench.Folder, "app.hex"), MemoryImage.FromBytes(0x7200, firmware));
        if (!File.Exists(Path.Join(bench.Folder, "key.pem")))
        {
            await bench.RunAsync(bench.Kiln("image", "keygen", "--key", "key.pem", "--type", "ecdsa-p256"));
        }
    }
}
