using System.IO.Compression;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Sizes.Dwarf;

/// <summary>The debug sections that say where things were defined. A missing one is empty.</summary>
internal sealed class DwarfSections(ElfFile elf)
{
    private const int MaxExpanded = 1 << 30;
    private const uint Zlib = 1;

    public ReadOnlyMemory<byte> Info { get; } = Read(elf, ".debug_info");

    public ReadOnlyMemory<byte> Abbreviations { get; } = Read(elf, ".debug_abbrev");

    public ReadOnlyMemory<byte> Lines { get; } = Read(elf, ".debug_line");

    public ReadOnlyMemory<byte> Strings { get; } = Read(elf, ".debug_str");

    public ReadOnlyMemory<byte> LineStrings { get; } = Read(elf, ".debug_line_str");

    public ReadOnlyMemory<byte> StringOffsets { get; } = Read(elf, ".debug_str_offsets");

    public ReadOnlyMemory<byte> Addresses { get; } = Read(elf, ".debug_addr");

    public ReadOnlyMemory<byte> Ranges { get; } = Read(elf, ".debug_ranges");

    public ReadOnlyMemory<byte> RangeLists { get; } = Read(elf, ".debug_rnglists");

    private static ReadOnlyMemory<byte> Read(ElfFile elf, string name) =>
        elf.Sections.FirstOrDefault(section => section.Name == name) is not { } section ? default
        : section.IsCompressed ? Expand(elf.Content(section).Span, elf.Is64Bit)
        : elf.Content(section);

    private static ReadOnlyMemory<byte> Expand(ReadOnlySpan<byte> content, bool is64Bit)
    {
        var header = new BufferReader(content);
        if (header.ReadUInt32() != Zlib)
        {
            throw DwarfCursor.Damaged("it is compressed with something other than zlib");
        }

        header.Skip(is64Bit ? 20 : 8);
        try
        {
            using var source = new ZLibStream(
                new MemoryStream(header.ReadToEnd().ToArray()),
                CompressionMode.Decompress
            );
            return LimitedStream.ReadAll(source, MaxExpanded)
                ?? throw DwarfCursor.Damaged($"a section expands to more than {MaxExpanded:N0} bytes");
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw DwarfCursor.Damaged("a section does not decompress");
        }
    }
}
