using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>What one core gets.</summary>
internal sealed record CoreImage(ChipCore Core, MemoryImage Memory, bool WritesExternalFlash, bool WritesUicr);

/// <summary>What any probe tool has to write and erase, checked against the board and the layout.</summary>
internal sealed class ProbeImage
{
    private readonly Firmware _firmware;
    private readonly ChipMemory[] _memories;
    private readonly List<string> _warnings = [];

    /// <param name="erase">Erase each core that is written as a whole, instead of the pages that are written.</param>
    public ProbeImage(Firmware firmware, bool erase)
    {
        _firmware = firmware;
        Board = firmware.Board
            ?? throw new InputException($"{firmware.Name} does not say which board it is for. Pass --board.");
        _memories = ChipMemory.Of(Board);
        var whole = firmware.ReadMemory(out var isPlainHex);
        CheckAddresses(whole);
        var memory = erase ? whole : firmware.Protected.Aggregate(whole, LeaveOut);
        if (memory.IsEmpty)
        {
            throw whole.IsEmpty
                ? new InputException($"{whole.Name} holds no data.")
                : new FlashRefusedException(
                    $"{whole.Name} holds only factory data or settings, which Kiln writes only with --erase. Merge it with the "
                        + "firmware, since --erase wipes that too."
                );
        }

        Cores =
        [
            .. _memories
                .GroupBy(chip => chip.Core)
                .OrderBy(core => core.Key)
                .Select(core => Share(memory, core.Key, [.. core]))
                .Where(core => !core.Memory.IsEmpty),
        ];
        UsableFile = isPlainHex && Cores.Count == 1 && memory.Size == whole.Size ? Path.GetFullPath(whole.Name) : null;
        Written = [.. _memories.SelectMany(chip => WrittenIn(memory, chip)).OrderBy(range => range.Address)];
        Erased = Join(_memories.SelectMany(chip => ErasedIn(memory, chip, erase)));
        Destroyed =
        [
            .. firmware.Protected.Where(area =>
                Erased.Any(range => range.Overlaps(area.Range.Address, area.Range.End))
            ),
        ];
        if (Destroyed.FirstOrDefault(area => !erase || area.Role == PartitionRole.VendorData) is { } lost)
        {
            throw new FlashRefusedException(
                erase
                    ? $"--erase would destroy {lost.Range}, which the chip's maker wrote and nothing can restore. Leave it out."
                    : $"{whole.Name} shares a flash page with {lost.Range}, which would be erased with it. Align the partitions "
                        + "to pages, or pass --erase to give up factory data and settings."
            );
        }

        NeededBootloader = BootloaderNeed.Of(memory, firmware, erase);
    }

    public BoardProfile Board { get; }

    /// <summary>In the order in which they are programmed.</summary>
    public IReadOnlyList<CoreImage> Cores { get; }

    /// <summary>The user's own file, if a tool can take it as it is.</summary>
    public string? UsableFile { get; }

    /// <summary>Null unless the image relies on a bootloader that is on the board already.</summary>
    public BootloaderNeed? NeededBootloader { get; }

    private IReadOnlyList<FlashRange> Written { get; }

    private IReadOnlyList<FlashRange> Erased { get; }

    private IReadOnlyList<ProtectedArea> Destroyed { get; }

    public FlashPlan ToPlan(string method, string? probe, IReadOnlyList<FlashStep> steps) =>
        new(method, _firmware.Name, Board.Name, probe)
        {
            Steps = steps,
            Written = Written,
            Erased = Erased,
            Kept = [.. _firmware.Protected.Except(Destroyed).Select(area => area.Range)],
            Destroyed = [.. Destroyed.Select(area => area.Range)],
            Warnings = [.. _warnings, .. Destroyed.Select(area => $"--erase destroys {area.Range}.")],
        };

    private static MemoryImage Within(MemoryImage memory, ChipMemory chip) =>
        memory.Slice(chip.Range.Address, chip.Range.End);

    private static MemoryImage Without(MemoryImage memory, FlashRange range) =>
        MemoryImage.FromSegments(
            [.. memory.Slice(0, range.Address).Segments, .. memory.Slice(range.End, 1L << 32).Segments],
            memory.Name
        );

    private static IEnumerable<FlashRange> WrittenIn(MemoryImage memory, ChipMemory chip) =>
        Within(memory, chip)
            .Segments.Select(segment => chip.Range with { Address = segment.Address, Size = segment.Data.Length });

    private static CoreImage Share(MemoryImage memory, ChipCore core, ChipMemory[] chips)
    {
        var used = chips.Where(chip => !Within(memory, chip).IsEmpty).ToArray();
        return new(
            core,
            MemoryImage.FromSegments(used.SelectMany(chip => Within(memory, chip).Segments), memory.Name),
            used.Any(chip => chip.IsExternal),
            used.Any(chip => chip.Range.Name == ChipMemory.Uicr)
        );
    }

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

    private IEnumerable<FlashRange> ErasedIn(MemoryImage memory, ChipMemory chip, bool erase) =>
        !erase ? WrittenIn(memory, chip).Select(chip.PagesOf)
        : Cores.Any(core => core.Core == chip.Core && (core.WritesExternalFlash || !chip.IsExternal)) ? [chip.Range]
        : [];

    private void CheckAddresses(MemoryImage memory)
    {
        if (_memories.Select(chip => chip.Range).Aggregate(memory, Without).Segments is [var stray, ..])
        {
            throw new FlashRefusedException(
                $"{memory.Name} has data at 0x{stray.Address:X}-0x{stray.End - 1:X}, where {Board.Name} has no flash. It has "
                    + $"{string.Join(", ", _memories.Select(chip => chip.Range))}. Check --board."
            );
        }
    }

    // The SDK merges factory data into the HEX file. That must not replace the data that a board has been given.
    private MemoryImage LeaveOut(MemoryImage memory, ProtectedArea area)
    {
        var range = area.Range;
        var inside = memory.Segments.Where(segment => range.Overlaps(segment.Address, segment.End)).ToList();
        if (inside.Count == 0)
        {
            return memory;
        }

        // A bare file may have been linked for another layout, and then cutting it would cut its code.
        var strays = _firmware
            .Protected.Select(other => other.Range)
            .Aggregate(MemoryImage.FromSegments(inside, memory.Name), Without);
        if (_firmware.Release is null && !strays.IsEmpty)
        {
            throw new FlashRefusedException(
                $"{memory.Name} runs into {range} of {Board.Name}. Flash its release, which knows its own layout, or pass "
                    + "--erase to give up factory data and settings."
            );
        }

        _warnings.Add(
            $"The image has data for {range}. It is left out, so the board keeps its own; --erase writes it."
        );
        return Without(memory, range);
    }
}
