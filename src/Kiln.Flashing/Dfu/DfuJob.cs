using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary><c>--via dfu</c>.</summary>
internal sealed class DfuJob : IFlashJob
{
    public const string Method = MethodNames.Dfu;

    private const string EnterBootloader = "Press the RESET button on the Dongle's side: its red LED then pulses.";

    // Between the master boot record and the bootloader. The packet carries no address: an application lands here.
    private static readonly FlashRange Room = new("the Dongle's application area", 0x1000, 0xDF000);
    private static readonly FlashRange Uicr = new(ChipMemory.Uicr, 0x1000_1000, 0x1000);

    private readonly Firmware _firmware;
    private readonly FlashRequest _request;
    private readonly DongleImage _image;
    private readonly List<string> _warnings = [];

    public DfuJob(Firmware firmware, FlashRequest request)
    {
        (_firmware, _request) = (firmware, request);
        _image = firmware.ReadDonglePackage() switch
        {
            null => Describe(),
            { Images: [{ Kind: "application" } application] } => application,
            _ => throw new FlashRefusedException(
                $"{firmware.Name} would replace the Dongle's bootloader or SoftDevice, and a Dongle has no probe to "
                    + "undo that. Kiln sends only an application."
            ),
        };
        foreach (var area in firmware.Protected)
        {
            var size = _image.Firmware.Length;
            if (area.Range.Overlaps(Room.Address, Room.Address + size))
            {
                throw new FlashRefusedException(
                    $"{firmware.Name} has {size:N0} bytes, and would run into {area.Range}."
                );
            }

            if (area.Range.Overlaps(Room.Address, Room.Address + (2L * size)) && Room.Address + (2L * size) <= Room.End)
            {
                _warnings.Add(
                    "The bootloader stores an upload behind the old application if both fit, and may then overwrite "
                        + $"{area.Range}."
                );
            }
        }
    }

    public FlashPlan PlanFor(string? device)
    {
        device ??= _request.Port;
        var written = new FlashRange("application", Room.Address, _image.Firmware.Length);
        return new(Method, _firmware.Name, _firmware.Board?.Name, device)
        {
            Steps =
            [
                new(
                    $"Ask the bootloader on {device ?? "the Dongle that is found"} for its MTU and what it has received"
                ),
                new($"Send the init packet, then {written.Size:N0} bytes, and compare the CRC-32 of each part"),
                new("Have the bootloader check the SHA-256, install the application and start it"),
            ],
            Written = [written],
            Erased = [written with { Size = (written.Size + 0xFFF) & ~0xFFF }],
            Kept = [.. _firmware.Protected.Select(area => area.Range)],
            Warnings = _warnings,
        };
    }

    public async Task<Candidates> FindAsync(FlashRun run) =>
        _request.Port is { } port
            ? Candidates.Only(port)
            : Candidates.OfPorts(
                "Dongle bootloader",
                EnterBootloader,
                (await _request.Devices.ListAsync(run.Cancellation)).Where(device => device.Kind == DeviceKind.Dongle),
                device => device.Ports.Take(1),
                _request.Probe
            );

    public async Task RunAsync(string device, FlashRun run)
    {
        run.Report("Connecting");
        await using var port = SerialLine.Open(device, _request.BaudRate ?? SerialLine.DefaultBaudRate);
        var client = await DfuClient.TryConnectAsync(new(port, _request.DfuReplyTimeout, run.Cancellation), run)
            ?? throw new DfuException($"Nothing on {device} answered as the Dongle's bootloader. {EnterBootloader}");
        run.State =
            "The Dongle may have no application now. Its bootloader is intact, and resumes the upload when you flash "
            + "again.";
        try
        {
            await client.SendAsync(_image, offset => run.Report("Uploading", offset, _image.Firmware.Length));
        }
        catch (SerialPortException error)
        {
            throw error.With(run.State);
        }
    }

    private DongleImage Describe()
    {
        var memory = _firmware.Board is null
            ? throw new InputException($"{_firmware.Name} does not say which board it is for. Pass --board.")
            : _firmware.ReadMemory(out _, Room.Address);
        if (memory.Within(Uicr) is { IsEmpty: false } registers)
        {
            _warnings.Add("The image sets the UICR, which the bootloader cannot write. That part is left out.");
            memory = memory.Without(new(ChipMemory.Uicr, registers.Start, registers.End - registers.Start));
        }

        if (memory.IsEmpty)
        {
            throw new InputException($"{memory.Name} holds no data.");
        }

        if (memory.Start != Room.Address || memory.End > Room.End)
        {
            throw new FlashRefusedException(
                $"{memory.Name} is at 0x{memory.Start:X}-0x{memory.End - 1:X}, but must begin at the start of {Room} "
                    + "and end inside it. Build it for the Dongle."
            );
        }

        BootChecks.CheckVectors(
            memory.Segments[0].Data.Span,
            new(memory.Name, memory.Start, memory.End - memory.Start),
            _firmware.Board
        );
        memory = ProtectedData.LeaveOut(memory, _firmware, _firmware.Protected, _warnings);

        // Only signing waits for anything, and the Dongle's bootloader asks for no signature.
        return DongleImage.CreateAsync(new(memory, true), new()).GetAwaiter().GetResult();
    }
}
