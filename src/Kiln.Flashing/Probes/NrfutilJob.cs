using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing;

/// <summary><c>--via nrfutil</c>.</summary>
internal sealed class NrfutilJob : IFlashJob
{
    public const string Method = "nrfutil";

    /// <summary>Stands in a plan for the serial number of the only probe, which is not known until it runs.</summary>
    private const string OnlyProbe = "SERIAL";
    private const string ScratchName = "flash";
    private const string NothingWritten = "Nothing was written.";

    private readonly ProbeImage _image;
    private readonly FlashRequest _request;
    private readonly string _scratch;

    private NrfutilJob(ProbeImage image, FlashRequest request)
    {
        (_image, _request) = (image, request);
        var probe = request.Probe is null ? null : Probe.Normalize(request.Probe);
        // The name is the same in a dry run and a real one, and differs between runs that can go side by side.
        var contents = SHA256.HashData([
            .. image.Cores.SelectMany(core => SHA256.HashData(IntelHex.Format(core.Memory))),
        ]);
        _scratch = Path.Join(
            request.State.Path,
            ScratchName,
            $"{Convert.ToHexStringLower(contents, 0, 6)}-{probe ?? "only"}"
        );
        var find = new FlashStep(
            probe is null ? $"Find the only J-Link, whose number is {OnlyProbe} below" : $"Find J-Link {probe}",
            NrfutilCommands.List
        );
        Plan = image.ToPlan(Method, probe, [find, .. Calls(probe ?? OnlyProbe).Select(call => call.Step)]);
    }

    public FlashPlan Plan { get; }

    public static IFlashJob Create(Firmware firmware, FlashRequest request) =>
        new NrfutilJob(new ProbeImage(firmware, request.Erase), request);

    public static void CheckOptions(FlashRequest request)
    {
        if (request.Port is not null)
        {
            throw new InputException(
                "--port names a serial port, which --via nrfutil does not use. Choose a J-Link with --probe."
            );
        }

        if (
            request.Probe is { } probe
            && (Probe.Normalize(probe) is not { Length: > 0 and <= 20 } serial || !serial.All(char.IsAsciiDigit))
        )
        {
            throw new InputException($"--probe takes a J-Link's serial number, such as 1050012345, not '{probe}'.");
        }
    }

    public async Task<string> RunAsync(FlashRun run)
    {
        var list = await CallAsync(new(new("Looking for J-Links", NrfutilCommands.List), NothingWritten), run);
        var probe = Probe.Choose(NrfutilOutput.Probes(list), Plan.Device);
        _request.State.Subfolder(ScratchName);
        RemoveScratch();
        Directory.CreateDirectory(_scratch);
        try
        {
            foreach (var core in _image.Cores.Where(_ => _image.UsableFile is null))
            {
                IntelHex.Save(FileOf(core), core.Memory);
            }

            foreach (var call in Calls(probe.Serial))
            {
                await CallAsync(call, run);
                call.Then?.Invoke(run);
            }

            return probe.Serial;
        }
        finally
        {
            RemoveScratch();
        }
    }

    // The plan and the run both come from here, so that a dry run shows what a real one does.
    private IEnumerable<Call> Calls(string serial)
    {
        var nrfutil = new NrfutilCommands(serial, _image.Board.Family);
        if (_image.NeededBootloader is { } need)
        {
            var dump = Path.Join(_scratch, "bootloader.hex");
            yield return new(
                new("Check that the board has an MCUboot that will start the image", nrfutil.Read(need.Area, dump)),
                NothingWritten,
                run => need.Check(ReadDump(dump, need.Area), run.Warn)
            );
        }

        foreach (var core in _image.Cores)
        {
            var name = core.Core == ChipCore.Network ? "network" : "application";
            yield return new(
                new(
                    $"Write and verify {core.Memory.Size:N0} bytes on the {name} core",
                    nrfutil.Program(core, FileOf(core), _request.Erase)
                ),
                "The board may not boot until it has been flashed."
            );
        }

        yield return new(new("Reset", nrfutil.Reset()), "The image is written and verified: reset the board by hand.");
    }

    private static byte[] ReadDump(string file, FlashRange area)
    {
        var found = File.Exists(file)
            ? IntelHex.Load(file).Slice(area.Address, area.End)
            : throw new ProbeException(
                $"nrfutil reported no error, but did not save {area}, so Kiln cannot check it. {NothingWritten} Update "
                    + "nrfutil."
            );
        var bytes = new byte[area.Size];
        Array.Fill(bytes, (byte)0xFF);
        found.ToBinary().CopyTo(bytes, found.IsEmpty ? 0 : found.Start - area.Address);
        return bytes;
    }

    private string FileOf(CoreImage core) =>
        _image.UsableFile ?? Path.Join(_scratch, core.Core == ChipCore.Network ? "network.hex" : "application.hex");

    private void RemoveScratch()
    {
        if (Directory.Exists(_scratch))
        {
            Directory.Delete(_scratch, recursive: true);
        }
    }

    private async Task<ToolResult> CallAsync(Call call, FlashRun run)
    {
        var command = call.Step.Command!;
        run.Report(call.Step.Description);
        run.Logger.LogDebug("$ {Command}", command);
        var result = await _request.Tools.RunAsync(
            command,
            line => run.Logger.LogDebug("{Line}", line),
            run.Cancellation
        );
        return result.ExitCode == 0
            ? result
            : throw new ToolFailedException(
                command,
                result.ExitCode,
                [.. result.Lines.TakeLast(15)],
                NrfutilOutput.Advice(result, _image.Cores.Any(core => core.WritesUicr)) + call.StateOnFailure
            );
    }

    private sealed record Call(FlashStep Step, string StateOnFailure, Action<FlashRun>? Then = null);
}
