using System.Text;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>The tables of a little-endian ELF file of 32 or 64 bits.</summary>
public sealed class ElfFile
{
    public const ushort Arm = 40;

    private const int MaxSegments = 1024;
    private const int MaxSectionName = 1024;
    private const int MaxSymbolName = 1 << 16;
    private const uint SymbolTable = 2;
    private const uint DynamicSymbolTable = 11;

    private readonly ReadOnlyMemory<byte> _content;

    private ElfFile(ReadOnlyMemory<byte> content, string name)
    {
        (_content, Name, Is64Bit) = (content, name, content.Span[4] == 2);
        var header = new BufferReader(content.Span);
        header.Skip(18);
        Machine = header.ReadUInt16();
        header.Skip(4);
        EntryPoint = Word(ref header);
        var (segmentsAt, sectionsAt) = (Word(ref header), Word(ref header));
        header.Skip(6);
        Segments = Table(segmentsAt, ref header, Is64Bit ? 56 : 32).ConvertAll(row => ReadSegment(row.Span));
        var sections = Table(sectionsAt, ref header, Is64Bit ? 64 : 40);
        if (Segments.Count > MaxSegments)
        {
            throw new InputException($"{name} has {Segments.Count:N0} segments, but the limit is {MaxSegments:N0}.");
        }

        int namesAt = header.ReadUInt16();
        var names =
            namesAt > 0 && namesAt < sections.Count ? Content(ReadSection(sections[namesAt].Span, 0, [])) : default;
        Sections = [.. sections.Select((row, index) => ReadSection(row.Span, index, names.Span))];
    }

    /// <summary>What errors call the file.</summary>
    public string Name { get; }

    public bool Is64Bit { get; }

    /// <summary>The ELF machine number: 40 for Arm, 243 for RISC-V.</summary>
    public ushort Machine { get; }

    public ulong EntryPoint { get; }

    public IReadOnlyList<ElfSegment> Segments { get; }

    public IReadOnlyList<ElfSection> Sections { get; }

    public static ElfFile Parse(ReadOnlyMemory<byte> content, string name) =>
        ElfImage.Matches(content.Span) && content.Span is [_, _, _, _, 1 or 2, 1, ..]
            ? new(content, name)
            : throw new DamagedDataException($"{name} is not a little-endian ELF file.");

    public ReadOnlyMemory<byte> Content(ElfSection section) =>
        section.HasContent ? Cut(section.Offset, section.Size) : default;

    public ReadOnlyMemory<byte> Cut(ulong offset, ulong size) =>
        offset <= (ulong)_content.Length && size <= (ulong)_content.Length - offset
            ? _content.Slice((int)offset, (int)size)
            : throw new DamagedDataException(
                $"{Name} is {_content.Length:N0} bytes, but refers to {size:N0} bytes at offset {offset:N0}. "
                    + "Build it again."
            );

    /// <summary>The symbol table in its own order, or that of the dynamic linker if the file is stripped.</summary>
    public List<ElfSymbol> ReadSymbols()
    {
        var table = Sections.FirstOrDefault(section => section.Type == SymbolTable)
            ?? Sections.FirstOrDefault(section => section.Type == DynamicSymbolTable);
        if (table is null || table.Link >= Sections.Count)
        {
            return [];
        }

        var names = Content(Sections[(int)table.Link]).Span;
        var reader = new BufferReader(Content(table).Span);
        List<ElfSymbol> symbols = [];
        // Names may share their ends, so they can add up to more than their table, but not to many times more.
        var allowance = (8L * names.Length) + (32L * reader.Remaining);
        while (reader.Remaining >= (Is64Bit ? 24 : 16))
        {
            var name = Text(names, reader.ReadUInt32(), MaxSymbolName);
            var (value, size) = Is64Bit ? (0UL, 0UL) : (reader.ReadUInt32(), reader.ReadUInt32());
            var (info, _, section) = (reader.ReadByte(), reader.ReadByte(), reader.ReadUInt16());
            (value, size) = Is64Bit ? (reader.ReadUInt64(), reader.ReadUInt64()) : (value, size);
            symbols.Add(new(name, value, size, (ElfSymbolType)(info & 15), (ElfBinding)(info >> 4), section));
            if ((allowance -= name.Length) < 0)
            {
                throw new DamagedDataException($"The symbol table of {Name} is damaged. Build it again.");
            }
        }

        return symbols;
    }

    private static string Text(ReadOnlySpan<byte> table, uint offset, int limit)
    {
        var rest = offset < table.Length ? table[(int)offset..] : default;
        rest = rest[..Math.Min(rest.Length, limit)];
        return Encoding.UTF8.GetString(rest.IndexOf((byte)0) is >= 0 and var end ? rest[..end] : rest);
    }

    private List<ReadOnlyMemory<byte>> Table(ulong offset, ref BufferReader header, int rowSize)
    {
        int statedSize = header.ReadUInt16(),
            count = header.ReadUInt16();
        if (header.Failed || (count > 0 && statedSize != rowSize))
        {
            throw new DamagedDataException($"The ELF header of {Name} is cut short or damaged. Build it again.");
        }

        var table = count == 0 ? default : Cut(offset, (ulong)(count * rowSize));
        return [.. Enumerable.Range(0, count).Select(index => table.Slice(index * rowSize, rowSize))];
    }

    private ElfSegment ReadSegment(ReadOnlySpan<byte> row)
    {
        var reader = new BufferReader(row);
        var (type, flags) = (reader.ReadUInt32(), Is64Bit ? reader.ReadUInt32() : 0);
        var (offset, address, stored) = (Word(ref reader), Word(ref reader), Word(ref reader));
        var (fileSize, memorySize) = (Word(ref reader), Word(ref reader));
        return new(type, Is64Bit ? flags : reader.ReadUInt32(), offset, address, stored, fileSize, memorySize);
    }

    private ElfSection ReadSection(ReadOnlySpan<byte> row, int index, ReadOnlySpan<byte> names)
    {
        var reader = new BufferReader(row);
        var (name, type, flags) = (
            Text(names, reader.ReadUInt32(), MaxSectionName),
            reader.ReadUInt32(),
            Word(ref reader)
        );
        return new(index, name, type, flags, Word(ref reader), Word(ref reader), Word(ref reader), reader.ReadUInt32());
    }

    private ulong Word(ref BufferReader reader) => Is64Bit ? reader.ReadUInt64() : reader.ReadUInt32();
}
