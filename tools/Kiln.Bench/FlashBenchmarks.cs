using System.Diagnostics;
using Kiln.Core;
using Kiln.StandIns;

namespace Kiln.Bench;

internal static class FlashBenchmarks
{
    private const int BaudRate = 115200;

    /// <summary>The whole command is timed, from its start to the device's list of images after the upload.</summary>
    public static async Task SmpAsync(Workbench bench)
    {
        if (!OperatingSystem.IsLinux())
        {
            Console.WriteLine("  skipped: the stand-in device is on a Linux pseudo-terminal.");
            return;
        }

        var image = Samples.Signed(size: 256 << 10);
        AtomicFile.Write(Path.Join(bench.Folder, "app.bin"), image);
        var server = new SmpServer(Samples.Key.PublicKey, Samples.Signed("1.0.0"))
        {
            BufferSize = 2048,
            StatesBufferSize = true,
        };
        using var device = new SerialDevice(server, new() { BaudRate = BaudRate });
        var started = Stopwatch.GetTimestamp();
        await bench.RunAsync(bench.Kiln("flash", "app.bin", "--port", device.Port, "--smp", "upload"));
        var rate = image.Length / Stopwatch.GetElapsedTime(started).TotalSeconds;
        if (!image.AsSpan().SequenceEqual(server.Secondary))
        {
            throw new KilnException("The device does not have the image that was uploaded.");
        }

        // Ten bits carry a byte, and a line of 127 bytes carries 93 of a packet.
        const double Allowed = BaudRate / 10.0 * 93 / 127;
        bench.Report(
            $"{image.Length:N0} bytes at {BaudRate} baud: {rate:N0} bytes/s, {rate / Allowed:P1} of the {Allowed:N0} "
                + "that Base64 lines allow",
            "90%",
            rate / Allowed >= 0.9
        );
    }
}
