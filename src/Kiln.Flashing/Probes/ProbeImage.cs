using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>What one core gets.</summary>
/// <param name="Pages">The runs of whole pages that hold it. A tool must leave what lies between them alone.</param>
internal sealed record CoreImage(ChipCore Core, MemoryImage Memory, IReadOnlyList<FlashRange> Pages)
{
    public string Name => Core == ChipCore.Network ? "network" : "application";

    public bool WritesExternalFlash => Pages.Any(run => run.Name == MemoryRegion.ExternalFlash);

    public bool WritesUicr => Pages.Any(run => run.Name == ChipMemory.Uicr);
}

/// <summary>What any probe tool has to write and erase, checked against the board and the layout.</summary>
internal sealed class ProbeImage
{
    private readonly Firmware _firmware;
    private readonly FlashRequest _request;
    private readonly bool _erasesByRange;
    private readonly ChipMemory[] _memories;
    private readonly List<string> _warnings = [];
    private readonly List<FlashRange> _written;
    private readonly List<ProtectedArea> _destroyed;

    public ProbeImage(Firmware firmware, FlashRequest request, bool erasesByRange)
    {
        (_firmware, _request, _erasesByRange) = (firmware, request, erasesByRange);
        Board = firmware.Board
            ?? throw new InputException($"{firmware.Name} does not say which board it is for. Pass --board.");
        _memories = ChipMemory.Of(Board);
        var whole = firmware.ReadMemory(out var isPlainHex);
        CheckAddresses(whole);
        var code = ProtectedData.LeaveOut(
            whole,
            firmware,
            firmware.Protected.Where(area => !Wipes || !MayGo(area) || IsReplaced(area)),
            _warnings
        );
        if (code.IsEmpty)
        {
            throw whole.IsEmpty
                ? new InputException($"{whole.Name} holds no data.")
                : new FlashRefusedException(
                    $"{whole.Name} holds only factory data or settings. Name the firmware, and this file with "
                        + "--factory-data."
                );
        }

        var memory = request.FactoryData is { } file
            ? MemoryImage.FromSegments([.. code.Segments, .. ReadFactoryData(file).Segments], code.Name)
            : code;
        Cores =
        [
            .. _memories
                .GroupBy(chip => chip.Core)
                .OrderBy(core => core.Key)
                .Select(core => Share(memory, core.Key, [.. core]))
                .Where(core => !core.Memory.IsEmpty),
        ];
        UsableFile =
            isPlainHex && Cores.Count == 1 && code.Size == whole.Size && request.FactoryData is null
                ? Path.GetFullPath(whole.Name)
                : null;
        _written = [.. _memories.SelectMany(chip => WrittenIn(memory, chip)).OrderBy(range => range.Address)];
        Erased = Join(_memories.SelectMany(chip => ErasedIn(memory, chip)));
        _destroyed =
        [
            .. firmware.Protected.Where(area =>
                Erased.Any(range => range.Overlaps(area.Range.Address, area.Range.End))
            ),
        ];
        if (_destroyed.FirstOrDefault(area => !MayGo(area)) is { } lost)
        {
            throw new FlashRefusedException(
                Wipes
                    ? $"{WipeFlag} would destroy {lost.Range}, which the chip's maker wrote and nothing can restore. "
                        + "Leave it out."
                    : $"{whole.Name} shares a flash page with {lost.Range}, which would be erased with it. Align the "
                        + "partitions to pages, or pass --erase to give up factory data and settings."
            );
        }

        NeededBootloader = BootloaderNeed.Of(code, firmware, Wipes ? WipeFlag : null);
        CheckRecovery();
    }

    public BoardProfile Board { get; }

    /// <summary>In the order in which they are programmed.</summary>
    public IReadOnlyList<CoreImage> Cores { get; }

    /// <summary>The user's own file, if a tool can take it as it is.</summary>
    public string? UsableFile { get; }

    /// <summary>Null unless the image relies on a bootloader that is on the board already.</summary>
    public BootloaderNeed? NeededBootloader { get; }

    public IReadOnlyList<FlashRange> Erased { get; }

    /// <summary>Null if the layout has none in the internal flash.</summary>
    public FlashRange? FactoryData =>
        _firmware
            .Protected.FirstOrDefault(area =>
                area.Role == PartitionRole.FactoryData && area.Range.Overlaps(Board.Flash.Address, Board.Flash.End)
            )
            ?.Range;

    public bool DestroysFactoryData => _destroyed.Any(area => area.Range == FactoryData);

    private bool Wipes => _request.Erase || _request.Recover;

    private string WipeFlag => _request.Recover ? "--recover" : "--erase";

    public FlashPlan ToPlan(
        string method,
        string? probe,
        IReadOnlyList<FlashStep> steps,
        IEnumerable<string> warnings
    ) =>
        new(method, _firmware.Name, Board.Name, probe)
        {
            Steps = steps,
            Written = _written,
            Erased = Erased,
            Kept = [.. _firmware.Protected.Except(_destroyed).Select(area => area.Range)],
            Destroyed = [.. _destroyed.Select(area => area.Range)],
            Warnings =
            [
                .. _warnings,
                .. _destroyed.Select(area =>
                    IsReplaced(area) ? $"--factory-data replaces {area.Range}." : $"{WipeFlag} destroys {area.Range}."
                ),
                .. warnings,
            ],
        };

    private static IEnumerable<FlashRange> WrittenIn(MemoryImage memory, ChipMemory chip) =>
        memory
            .Within(chip.Range)
            .Segments.Select(segment => chip.Range with { Address = segment.Address, Size = segment.Data.Length });

    private static CoreImage Share(MemoryImage memory, ChipCore core, ChipMemory[] chips) =>
        new(
            core,
            MemoryImage.FromSegments(chips.SelectMany(chip => memory.Within(chip.Range).Segments), memory.Name),
            Join(chips.SelectMany(chip => WrittenIn(memory, chip).Select(chip.PagesOf)))
        );

    private static List<FlashRange> Join(IEnumerable<FlashRange> ranges)
    {
        List<FlashRange> joined = [];
        foreach (var range in ranges.OrderBy(range => range.Address))
        {
            if (joined is [.., var last] && last.Name == range.Name && last.End >= range.Address)
            {
                joined[^1] = last with { Size = range.End - last.Address };
            }
            else
            {
                joined.Add(range);
            }
        }

        return joined;
    }

    private bool IsReplaced(ProtectedArea area) => _request.FactoryData is not null && area.Range == FactoryData;

    private bool MayGo(ProtectedArea area) => area.Role != PartitionRole.VendorData && (Wipes || IsReplaced(area));

    private IEnumerable<FlashRange> ErasedIn(MemoryImage memory, ChipMemory chip)
    {
        var core = Cores.FirstOrDefault(core => core.Core == chip.Core);
        if (
            (_request.Recover && !chip.IsExternal)
            || (_request.Erase && core is not null && (core.WritesExternalFlash || !chip.IsExternal))
        )
        {
            var maker = _firmware.Protected.Where(area =>
                area.Role == PartitionRole.VendorData && chip.Range.Contains(area.Range.Address)
            );
            var end = _erasesByRange
                ? maker.Select(area => area.Range.Address).Append(chip.Range.End).Min()
                : chip.Range.End;
            return [chip.Range with { Size = end - chip.Range.Address }];
        }

        return chip.ErasesPages ? WrittenIn(memory, chip).Select(chip.PagesOf) : [];
    }

    private void CheckAddresses(MemoryImage memory)
    {
        if (_memories.Select(chip => chip.Range).Aggregate(memory, ProtectedData.Without).Segments is [var stray, ..])
        {
            throw new FlashRefusedException(
                $"{memory.Name} has data at 0x{stray.Address:X}-0x{stray.End - 1:X}, where {Board.Name} has no "
                    + $"flash. It has {string.Join(", ", _memories.Select(chip => chip.Range))}. Check --board."
            );
        }
    }

    // Recovery empties both cores, whichever of them the image is for.
    private void CheckRecovery()
    {
        if (_request.Recover && Cores.All(core => core.Core != ChipCore.Application))
        {
            throw new FlashRefusedException(
                $"--recover erases both cores, but {_firmware.Name} has no code for the application core. Recover "
                    + "with an image that has."
            );
        }

        if (_request.Recover && _memories.Any(chip => chip.Core == ChipCore.Network) && Cores.Count == 1)
        {
            _warnings.Add(
                "--recover erases the network core too, and the image has no code for it. The radio will not work."
            );
        }
    }

    // The whole partition is written, so that nothing of the old data stays behind a shorter file.
    private MemoryImage ReadFactoryData(string path)
    {
        var range = FactoryData
            ?? throw new FlashRefusedException(
                $"The layout of {_firmware.Name} has no partition for factory data. Leave out --factory-data."
            );
        var file = FirmwareFile.Load(path);
        var data = file.HasAddress
            ? file.Memory
            : MemoryImage.FromBytes((uint)range.Address, file.Memory.ToBinary(), path);
        return data.IsEmpty ? throw new InputException($"{path} holds no data.")
            : data.Without(range).IsEmpty ? MemoryImage.FromBytes((uint)range.Address, data.Filled(range), path)
            : throw new FlashRefusedException(
                $"{path} is at 0x{data.Start:X}-0x{data.End - 1:X}, which is not inside {range}. It was made for "
                    + "another layout."
            );
    }
}
