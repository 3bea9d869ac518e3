using Kiln.Core;

namespace Kiln.Images;

/// <summary>What a little-endian ELF executable puts into a device's memory.</summary>
/// <param name="Machine">The ELF machine number: 40 for Arm, 243 for RISC-V.</param>
/// <param name="Memory">The bytes at their load addresses, as objcopy would write them, and the entry point.</param>
public sealed record ElfImage(ushort Machine, MemoryImage Memory)
{
    private const uint LoadSegment = 1;
    private const uint NoBitsSection = 8;
    private const ulong AllocatedFlag = 2;
    private const int MaxSegments = 1024;

    public uint EntryPoint => Memory.EntryPoint ?? 0;

    public static bool Matches(ReadOnlySpan<byte> content) => content.StartsWith("\u007FELF"u8);

    public static ElfImage Load(string path) => Parse(InputFile.ReadBytes(path), path);

    public static ElfImage Parse(ReadOnlyMemory<byte> content, string name)
    {
        if (!Matches(content.Span) || content.Span is not [_, _, _, _, 1 or 2, 1, ..])
        {
            throw new DamagedDataException($"{name} is not a little-endian ELF file.");
        }

        var wide = content.Span[4] == 2;
        var header = new BufferReader(content.Span);
        header.Skip(18);
        var machine = header.ReadUInt16();
        header.Skip(4);
        var (entry, segmentsAt, sectionsAt) = (Word(ref header, wide), Word(ref header, wide), Word(ref header, wide));
        header.Skip(6);
        var segments = Table(content, segmentsAt, ref header, wide ? 56 : 32, name)
            .Select(row => ReadSegment(row.Span, wide))
            .Where(segment => segment.Size > 0)
            .ToList();
        var sections = Table(content, sectionsAt, ref header, wide ? 64 : 40, name);
        if (segments.Count > MaxSegments)
        {
            throw new InputException($"{name} loads {segments.Count:N0} segments, but the limit is {MaxSegments:N0}.");
        }

        // A segment can also cover the ELF header and padding, which would land on whatever precedes the program.
        var loaded =
            sections.Count == 0
                ? segments
                :
                [
                    .. sections
                        .Select(row => Place(ReadSection(row.Span, wide), segments))
                        .Where(part => part.Size > 0),
                ];
        if (entry > uint.MaxValue || loaded.Exists(part => part.Address > uint.MaxValue))
        {
            throw new InputException($"{name} has addresses beyond 32 bits, so it is not firmware that Kiln handles.");
        }

        var parts = loaded.ConvertAll(part => new MemorySegment(
            (uint)part.Address,
            Cut(content, part.Offset, part.Size, name)
        ));
        return parts.Sum(part => (long)part.Data.Length) <= content.Length
            ? new ElfImage(machine, MemoryImage.FromSegments(parts, name, (uint)entry))
            : throw new DamagedDataException($"{name} loads more bytes than its {content.Length:N0}. Build it again.");
    }

    private static List<ReadOnlyMemory<byte>> Table(
        ReadOnlyMemory<byte> content,
        ulong offset,
        ref BufferReader header,
        int rowSize,
        string name
    )
    {
        int statedSize = header.ReadUInt16(),
            count = header.ReadUInt16();
        if (header.Failed || (count > 0 && statedSize != rowSize))
        {
            throw new DamagedDataException($"The ELF header of {name} is cut short or damaged. Build it again.");
        }

        var table = count == 0 ? default : Cut(content, offset, (ulong)(count * rowSize), name);
        return [.. Enumerable.Range(0, count).Select(index => table.Slice(index * rowSize, rowSize))];
    }

    private static Extent ReadSegment(ReadOnlySpan<byte> row, bool wide)
    {
        var reader = new BufferReader(row);
        var type = reader.ReadUInt32();
        reader.Skip(wide ? 4 : 0);
        var (offset, _, physical) = (Word(ref reader, wide), Word(ref reader, wide), Word(ref reader, wide));
        return type == LoadSegment ? new Extent(physical, offset, Word(ref reader, wide)) : default;
    }

    private static Extent ReadSection(ReadOnlySpan<byte> row, bool wide)
    {
        var reader = new BufferReader(row[4..]);
        var (type, flags) = (reader.ReadUInt32(), Word(ref reader, wide));
        var section = new Extent(Word(ref reader, wide), Word(ref reader, wide), Word(ref reader, wide));
        return type != NoBitsSection && (flags & AllocatedFlag) != 0 ? section : default;
    }

    // A section knows only where it runs; the segment around it knows where it is stored.
    private static Extent Place(Extent section, List<Extent> segments)
    {
        var around = segments.Find(segment =>
            section.Offset >= segment.Offset && section.Offset - segment.Offset < segment.Size
        );
        return around.Size > 0 ? section with { Address = around.Address + (section.Offset - around.Offset) } : default;
    }

    private static ReadOnlyMemory<byte> Cut(ReadOnlyMemory<byte> content, ulong offset, ulong size, string name) =>
        offset <= (ulong)content.Length && size <= (ulong)content.Length - offset
            ? content.Slice((int)offset, (int)size)
            : throw new DamagedDataException(
                $"{name} is {content.Length:N0} bytes, but refers to {size:N0} bytes at offset {offset:N0}. "
                    + "Build it again."
            );

    private static ulong Word(ref BufferReader reader, bool wide) => wide ? reader.ReadUInt64() : reader.ReadUInt32();

    private readonly record struct Extent(ulong Address, ulong Offset, ulong Size);
}
