using System.Security.Cryptography;
using System.Text;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>Flashing with an outside tool. The order of the steps is the same for all of them.</summary>
internal sealed class ProbeJob : IFlashJob
{
    private const string ScratchName = "flash";
    private const string Unchosen = "Telink programmer";

    private readonly string _method;
    private readonly Func<ProbeTarget, ProbeTool> _create;
    private readonly FlashRequest _request;
    private readonly ProbeImage _image;
    private readonly byte[] _contents;
    private readonly ProbeTool _any;

    public ProbeJob(
        string method,
        Takes options,
        Func<ProbeTarget, ProbeTool> create,
        Firmware firmware,
        FlashRequest request
    )
    {
        (_method, _create, _request) = (method, create, request);
        _image = new(firmware, request, options.HasFlag(Takes.RangeErase));
        _contents = [.. _image.Cores.SelectMany(core => SHA256.HashData(IntelHex.Format(core.Memory)))];
        _any = For("");
    }

    private bool UsesPort => _any.Placeholder == Sctool.PortPlaceholder;

    private bool SavesFactoryData =>
        _image.FactoryData is not null && (_image.DestroysFactoryData || _any.MayEraseUnasked);

    public FlashPlan PlanFor(string? device)
    {
        device ??= _request.Port
            ?? (_request.Probe is null || UsesPort ? null : ConnectedDevice.Normalize(_request.Probe));
        var tool = For(device ?? _any.Placeholder ?? Unchosen);
        FlashStep[] find =
            tool.Placeholder is null || _request.Port is not null
                ? []
                :
                [
                    new(
                        device is null
                            ? $"Find the {(UsesPort ? "serial port" : "J-Link")}, which is {tool.Placeholder} below"
                            : $"Find {(UsesPort ? "" : "J-Link ")}{device}",
                        tool.ListCommand
                    ),
                ];
        return _image.ToPlan(_method, device, [.. find, .. Calls(tool).Select(call => call.Step)], Warnings(tool));
    }

    public async Task<Candidates> FindAsync(FlashRun run)
    {
        // A missing tool is the first thing to mend, whatever is connected.
        if (
            Calls(_any)
                .Select(call => call.Command)
                .FirstOrDefault(command => _request.Tools.Find(command.Program) is null) is
            { } missing
        )
        {
            throw new ToolNotFoundException(missing.Program, missing.InstallHint + OtherMethods());
        }

        if (_any.Placeholder is null || _request.Port is not null)
        {
            return Candidates.Only(_request.Port ?? Unchosen);
        }

        if (UsesPort)
        {
            return await _request.Devices.ConsolesAsync(_image.Board, _request.Probe, run.Cancellation);
        }

        await using var session = new ToolSession(_any, run);
        var probes = _any.ListCommand is { } list
            ? _any.ReadList((await session.CallAsync(new("Looking for J-Links", list)))!)
            : await JLinks.OnUsbAsync(_request.Devices, run.Cancellation);
        return Candidates.OfJLinks(probes, _request.Probe, _image.Board.Kit);
    }

    public async Task RunAsync(string device, FlashRun run)
    {
        var tool = For(device);
        var scratch = new DirectoryInfo(tool.Target.Scratch);
        _request.State.Subfolder(ScratchName);

        // What a killed run has left here must not pass for what this one reads.
        scratch.Create();
        scratch.Delete(recursive: true);
        scratch.Create();
        try
        {
            await using var session = new ToolSession(tool, run);
            var calls = Calls(tool).ToList();
            foreach (var (index, call) in calls.Index())
            {
                if (index == calls.Count - 1 && !UsesPort && _request.BeforeReset is { } notify)
                {
                    await notify(
                        new()
                        {
                            Probe = device == Unchosen ? null : device,
                            Board = _image.Board,
                            Devices = _request.Devices,
                        }
                    );
                }

                await session.CallAsync(call);
            }
        }
        finally
        {
            try
            {
                scratch.Delete(recursive: true);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // Windows holds the folder of a tool that was just stopped. That must not hide how the run ended.
                run.Detail($"Cannot remove {scratch.FullName}: {error.Message}");
            }
        }
    }

    // The folder's name is the same in a dry run and a real one, and differs between runs that can go side by side.
    private ProbeTool For(string device)
    {
        var name = Convert.ToHexStringLower(SHA256.HashData([.. _contents, .. Encoding.UTF8.GetBytes(device)]), 0, 6);
        return _create(new(_image, _request, device, Path.Join(_request.State.Path, ScratchName, name)));
    }

    // The plan and the run both come from here, so that a dry run shows what a real one does.
    private IEnumerable<ToolCall> Calls(ProbeTool tool)
    {
        var backup = new FactoryBackup(tool);
        ToolCall?[] calls =
        [
            .. tool.Open(),
            Identify(tool),
            _image.NeededBootloader is { } need
                ? tool.Read(need.Area, "bootloader")
                    ?.Into("Check that the board has an MCUboot that will start the image", (found, run) =>
                        need.Check(found, run.Warn)
                    )
                : null,
            SavesFactoryData ? backup.Save() : null,
            .. _request.Recover ? tool.Recover() : [],
            .. _image.Cores.SelectMany(tool.Write),
            SavesFactoryData && !_image.DestroysFactoryData ? backup.Compare() : null,
            tool.ResetCall() is { } reset
                ? reset with
                {
                    State = "The image is written and verified: reset the board by hand.",
                }
                : null,
        ];
        return calls.OfType<ToolCall>();
    }

    private ToolCall? Identify(ProbeTool tool) =>
        _image.Board.PartRegister() is { } register && tool.Read(register, "part") is { } read
            ? read.Into($"Check that the chip is an {_image.Board.Chip}", (part, _) =>
                _image.Board.CheckPart(part)
            ) with
            {
                // A tool that is too old to read still refuses a chip of another family.
                Survives = (fault, _) => fault == ToolFault.Outdated || (fault == ToolFault.Locked && _request.Recover),
            }
            : null;

    private IEnumerable<string> Warnings(ProbeTool tool)
    {
        var blind = tool.Read(new("", _image.Board.Flash.Address, 4), "") is null;
        string?[] warnings =
        [
            .. tool.Warnings,
            blind && _image.NeededBootloader is not null
                ? $"The image needs an MCUboot on the board, and with {_method} Kiln cannot read the flash to see "
                    + "whether there is one."
                : null,
            blind && SavesFactoryData
                ? $"With {_method} Kiln cannot read the flash, so no copy of the factory data is saved."
                : null,
        ];
        return warnings.OfType<string>();
    }

    private string OtherMethods() =>
        _image.Board.FlashMethods.Where(method => method != _method).ToList() is { Count: > 0 } others
            ? $" {_image.Board.Name} also takes --via {string.Join(", ", others)}."
            : "";
}
