using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary><c>--via smp</c>.</summary>
internal sealed class SmpJob(FlashPlan plan, McubootImage image, string port, SmpTiming timing) : IFlashJob
{
    public const string Method = "smp";

    public FlashPlan Plan => plan;

    public static IFlashJob Create(Firmware firmware, FlashRequest request)
    {
        var image = firmware.ReadUpdate();
        var plan = new FlashPlan(Method, image.Name, firmware.Board?.Name, request.Port)
        {
            Steps =
            [
                new($"Ask the device on {request.Port} for its buffer size and its images"),
                new(
                    $"Upload version {image.Version}, {image.Bytes.Length:N0} bytes: MCUboot's recovery writes it over the "
                        + "application, and an application writes it to its update slot"
                ),
                new($"Find the hash {Convert.ToHexStringLower(image.Digest.Span)} in the device's list"),
                new("If an application took it, mark it for test"),
                new("Reset, and if an application took it, see which image starts"),
            ],
            Kept = [.. firmware.Protected.Select(area => area.Range)],
        };
        return new SmpJob(plan, image, request.Port!, request.SmpTiming);
    }

    public static void CheckOptions(FlashRequest request)
    {
        var problem = request switch
        {
            { Probe: not null } =>
                "--probe names a J-Link, which --via smp does not use. Leave out one of --probe and --port.",
            { Erase: true } => "SMP cannot erase a chip: it writes one image slot. Leave out --erase, or use a probe.",
            { Port: null or "" } => $"Name the board's serial port with --port. {SerialPortException.KnownPorts}",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }
    }

    public async Task<string> RunAsync(FlashRun run)
    {
        await using var connection = new SmpConnection(
            () => SmpAddress.Parse(port).Open(SerialLine.DefaultBaudRate, timing.Time),
            timing,
            run.Logger
        );
        await new SmpUpdate(connection, image, timing, run).InstallAsync();
        return port;
    }
}
