using Kiln.Core;

namespace Kiln.Images;

/// <summary>What a little-endian ELF executable puts into a device's memory.</summary>
/// <param name="Machine">The ELF machine number: 40 for Arm, 243 for RISC-V.</param>
/// <param name="Memory">The bytes at their load addresses, as objcopy would write them, and the entry point.</param>
public sealed record ElfImage(ushort Machine, MemoryImage Memory)
{
    public uint EntryPoint => Memory.EntryPoint ?? 0;

    public static bool Matches(ReadOnlySpan<byte> content) => content.StartsWith("\u007FELF"u8);

    public static ElfImage Load(string path) => Parse(InputFile.ReadLarge(path), path);

    public static ElfImage Parse(ReadOnlyMemory<byte> content, string name)
    {
        var elf = ElfFile.Parse(content, name);
        var segments = elf.Segments.Where(segment => segment is { IsLoaded: true, FileSize: > 0 }).ToList();

        // A segment can also cover the ELF header and padding, which would land on whatever precedes the program.
        var loaded =
            elf.Sections.Count == 0
                ? segments.ConvertAll(segment => new Extent(segment.LoadAddress, segment.Offset, segment.FileSize))
                :
                [
                    .. elf
                        .Sections.Where(section => section is { HasContent: true, IsAllocated: true })
                        .Select(section => Place(section, segments))
                        .Where(part => part.Size > 0),
                ];
        if (elf.EntryPoint > uint.MaxValue || loaded.Exists(part => part.Address > uint.MaxValue))
        {
            throw new InputException($"{name} has addresses beyond 32 bits, so it is not firmware that Kiln handles.");
        }

        var parts = loaded.ConvertAll(part => new MemorySegment((uint)part.Address, elf.Cut(part.Offset, part.Size)));
        return parts.Sum(part => (long)part.Data.Length) <= content.Length
            ? new ElfImage(elf.Machine, MemoryImage.FromSegments(parts, name, (uint)elf.EntryPoint))
            : throw new DamagedDataException($"{name} loads more bytes than its {content.Length:N0}. Build it again.");
    }

    // A section knows only where it runs; the segment around it knows where it is stored.
    private static Extent Place(ElfSection section, List<ElfSegment> segments) =>
        segments.Find(segment => segment.HoldsOffset(section.Offset)) is { } around
            ? new(around.LoadAddress + (section.Offset - around.Offset), section.Offset, section.Size)
            : default;

    private readonly record struct Extent(ulong Address, ulong Offset, ulong Size);
}
