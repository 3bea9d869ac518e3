using Kiln.Core;
using Kiln.Images;

namespace Kiln.Sizes;

/// <summary>A run of bytes of one section, or between two, that counts in the same memories.</summary>
/// <param name="Section">Null for padding.</param>
/// <param name="LoadAddress">Where it is stored; null if it takes no flash.</param>
internal sealed record Stretch(ElfSection? Section, ulong Address, long Size, ulong? LoadAddress, bool InRam)
{
    public ulong End => Address + (ulong)Size;

    public Usage UsageOf(long bytes) => new(LoadAddress is null ? 0 : bytes, InRam ? bytes : 0);

    public Stretch Part(ulong from, ulong to) =>
        this with
        {
            Address = from,
            Size = (long)(to - from),
            LoadAddress = LoadAddress + (from - Address),
        };
}

/// <summary>Decides from the program headers which bytes take flash and which take RAM.</summary>
internal static class MemoryMap
{
    private const ulong MaxSegmentSize = 1UL << 48;

    // More than a microcontroller's flash or RAM, and less than the gap between its memories.
    private const ulong SameMemory = 16 << 20;

    /// <summary>Covers each byte of each loaded segment once.</summary>
    public static List<Stretch> Of(ElfFile elf)
    {
        var segments = elf.Segments.Where(segment => segment is { IsLoaded: true, MemorySize: > 0 }).ToList();
        if (segments is [])
        {
            throw new InputException($"{elf.Name} loads nothing. Name the linked program, not an object file.");
        }

        segments.ForEach(segment => Check(elf, segment));
        var stored = segments.FindAll(segment => segment.FileSize > 0);
        var runsFromFlash = stored.Exists(IsCopied);
        // GNU ld can give the ELF header a segment with a made-up load address.
        var copied = stored.FindAll(segment => IsCopied(segment) && segment.Offset > 0);

        // What is copied shows where the two memories are. A NOLOAD section can reserve either, and a debugger can load RAM.
        ulong ToRam(ulong address) =>
            Distance(address, copied.Select(segment => (segment.Address, segment.MemorySize)));
        bool IsInRam(ulong address) =>
            ToRam(address)
            < Math.Min(
                SameMemory,
                Distance(address, copied.Select(segment => (segment.LoadAddress, segment.FileSize)))
            );
        var flash = stored
            .Where(segment => IsCopied(segment) || !IsInRam(segment.Address))
            .Select(segment => (segment.LoadAddress, segment.FileSize))
            .ToList();
        bool IsInFlash(ulong address) =>
            runsFromFlash && Distance(address, flash) < Math.Min(SameMemory, ToRam(address));

        // .tbss is only a template: it shares its addresses with the section after it.
        var sections = elf
            .Sections.Where(section => section is { IsAllocated: true, Size: > 0 and < MaxSegmentSize })
            .Where(section => section.HasContent || !section.IsThreadLocal)
            .OrderBy(section => section.Address)
            .ToList();
        List<Stretch> stretches = [];
        foreach (var segment in segments)
        {
            var inside = sections.FindAll(section => Holds(segment, section));
            var (start, filled) = (Start(elf, segment, inside), segment.Address + segment.FileSize);
            var isLoadedIntoRam = !IsCopied(segment) && IsInRam(segment.Address);
            var ram = isLoadedIntoRam
                ? start
                : Math.Clamp(RamStart(segment, inside, runsFromFlash) ?? filled, start, filled);
            var whole = new Stretch(
                null,
                segment.Address,
                (long)segment.MemorySize,
                isLoadedIntoRam ? null : segment.LoadAddress,
                InRam: true
            );
            Stretch[] parts =
            [
                whole.Part(start, ram) with
                {
                    InRam = false,
                },
                whole.Part(ram, filled),
                whole.Part(filled, whole.End) with
                {
                    LoadAddress = null,
                    InRam = IsCopied(segment) || !IsInFlash(filled),
                },
            ];
            stretches.AddRange(
                parts
                    .Where(part => part.Size > 0 && part.UsageOf(1) != default)
                    .SelectMany(part => Divide(part, inside))
            );
        }

        return stretches;
    }

    private static void Check(ElfFile elf, ElfSegment segment)
    {
        if (
            segment.FileSize > segment.MemorySize
            || segment.MemorySize > MaxSegmentSize
            || segment.Address + segment.MemorySize < segment.Address
        )
        {
            throw new DamagedDataException(
                $"The segment at 0x{segment.Address:X} of {elf.Name} has an impossible size. Build it again."
            );
        }

        _ = segment.FileSize > 0 ? elf.Cut(segment.Offset, segment.FileSize) : default;
    }

    private static ulong Distance(ulong address, IEnumerable<(ulong Start, ulong Size)> ranges) =>
        ranges
            .Select(range =>
                address < range.Start
                    ? range.Start - address
                    : address - range.Start - Math.Min(range.Size, address - range.Start)
            )
            .DefaultIfEmpty(ulong.MaxValue)
            .Min();

    private static bool IsCopied(ElfSegment segment) => segment.Address != segment.LoadAddress;

    private static bool Holds(ElfSegment segment, ElfSection section) =>
        section.Address >= segment.Address
        && section.Address - segment.Address < segment.MemorySize
        && (!section.HasContent || segment.HoldsOffset(section.Offset));

    // A linker may put the ELF header into the first segment. Nothing flashes it, though a dynamic linker loads it.
    private static ulong Start(ElfFile elf, ElfSegment segment, List<ElfSection> inside) =>
        segment.Offset > 0 || elf.Sections.Count == 0 || elf.Segments.Any(other => other.IsForDynamicLinker)
            ? segment.Address
            : inside.Find(section => section.HasContent)?.Address ?? segment.Address + segment.FileSize;

    // Zephyr marks tables in flash as writable, so the flags count only in a program that copies nothing to RAM.
    private static ulong? RamStart(ElfSegment segment, List<ElfSection> inside, bool runsFromFlash) =>
        IsCopied(segment) ? segment.Address
        : runsFromFlash || !segment.IsWritable ? null
        : segment.IsExecutable ? inside.Find(section => section.IsWritable)?.Address
        : segment.Address;

    private static IEnumerable<Stretch> Divide(Stretch whole, List<ElfSection> sections)
    {
        var reached = whole.Address;
        foreach (var section in sections)
        {
            var (from, to) = (Math.Max(section.Address, reached), Math.Min(section.Address + section.Size, whole.End));
            if (from >= to)
            {
                continue;
            }

            if (from > reached)
            {
                yield return whole.Part(reached, from);
            }

            yield return whole.Part(from, to) with
            {
                Section = section,
            };
            reached = to;
        }

        if (reached < whole.End)
        {
            yield return whole.Part(reached, whole.End);
        }
    }
}
