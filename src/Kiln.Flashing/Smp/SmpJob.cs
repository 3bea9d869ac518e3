using Kiln.Bluetooth;
using Kiln.Boards;

namespace Kiln.Flashing;

/// <summary><c>--via smp</c>.</summary>
internal sealed class SmpJob(Firmware firmware, FlashRequest request) : IFlashJob
{
    public const string Method = MethodNames.Smp;

    private readonly IReadOnlyList<SmpImage> _images = firmware.ReadUpdates();
    private readonly SmpAddress? _named = request.Port is null ? null : SmpAddress.Parse(request.Port);

    public FlashPlan PlanFor(string? device)
    {
        device ??= _named?.Name;
        return new(
            Method,
            firmware.Release is null ? firmware.Name : _images[0].Image.Name,
            firmware.Board?.Name,
            device
        )
        {
            Steps = [.. Steps(device).Select(step => new FlashStep(step))],
            Kept = [.. firmware.Protected.Select(area => area.Range)],
            Warnings = firmware.Release?.Find(Releases.FileRole.CompressedUpdate) is null
                ? []
                :
                [
                    "This release's updates are compressed, but Kiln uploads the plain image, which only MCUboot's "
                        + "recovery takes.",
                ],
        };
    }

    public async Task<Candidates> FindAsync(FlashRun run) =>
        _named is null
            ? await request.Devices.ConsolesAsync(firmware.Board, request.Probe, run.Cancellation)
            : Candidates.Only(_named.Name);

    public async Task RunAsync(string device, FlashRun run)
    {
        var (address, timing) = (SmpAddress.Parse(device), request.SmpTiming);
        var link = new PortRequest
        {
            BaudRate = request.BaudRate ?? SerialLine.DefaultBaudRate,
            Adapter = request.Adapter,
            Air = request.Air,
        };
        await using var connection = new SmpConnection(address, link, timing, run.Logger);
        try
        {
            await new SmpUpdate(connection, _images, request.Activation, timing, run).InstallAsync();
        }
        catch (SerialPortException error) when (run.State != FlashRun.NothingWritten)
        {
            throw error.With(run.State);
        }
        catch (BluetoothException error) when (run.State != FlashRun.NothingWritten)
        {
            throw new SmpException($"{error.Message} {run.State}");
        }
    }

    private IEnumerable<string> Steps(string? device)
    {
        yield return $"Ask the device on {device ?? "the serial port that is found"} for its buffer size and its images";
        foreach (var (index, image) in _images)
        {
            yield return $"Upload image {index}, version {image.Version}, {image.Bytes.Length:N0} bytes"
                + (
                    index == 0
                        ? ": MCUboot's recovery writes it over the application, and an application writes it to its "
                            + "update slot"
                        : ""
                );
            yield return $"Find the hash {Convert.ToHexStringLower(image.Digest.Span)} in the device's list";
        }

        if (request.Activation != SmpActivation.None)
        {
            yield return "If an application took the upload, mark it for test";
            yield return "Reset, and if an application took it, see which image starts";
        }

        if (request.Activation == SmpActivation.Confirm)
        {
            yield return "Confirm the image that has started";
        }
    }
}
