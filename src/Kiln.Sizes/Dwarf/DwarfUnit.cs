namespace Kiln.Sizes.Dwarf;

/// <summary>One compilation unit of .debug_info, in DWARF 2 to 5.</summary>
internal sealed class DwarfUnit
{
    private const byte OpAddress = 0x03;
    private const byte OpAddressIndex = 0xA1;

    private readonly Dictionary<ulong, Abbreviation> _shapes;
    private readonly int _firstChild;
    private FileTable? _files;

    /// <param name="tables">The abbreviations that have been read, which units may share.</param>
    public DwarfUnit(
        DwarfSections sections,
        int start,
        Dictionary<(ulong, DwarfEncoding), Dictionary<ulong, Abbreviation>> tables
    )
    {
        var cursor = new DwarfCursor(sections.Info.Span, (ulong)start);
        (Sections, Start, (End, var offsetSize)) = (sections, start, cursor.UnitLength());
        var version = (int)cursor.Fixed(2);
        if (version is < 2 or > 5)
        {
            throw DwarfCursor.Damaged($"it has version {version}");
        }

        var (kind, addressSize) = version == 5 ? (cursor.Byte(), cursor.Byte()) : default;
        var shapesAt = cursor.Fixed(offsetSize);
        Encoding = new(version, version == 5 ? addressSize : cursor.Byte(), offsetSize);
        if (Encoding.AddressSize is not (4 or 8))
        {
            throw DwarfCursor.Damaged($"its addresses have {Encoding.AddressSize} bytes");
        }

        // Type units (2, 6) add a signature and an offset, and the two halves of a split unit (4, 5) an id.
        cursor.Skip(
            kind is 2 or 6 ? 8 + (ulong)offsetSize
            : kind is 4 or 5 ? 8UL
            : 0
        );
        if (!tables.TryGetValue((shapesAt, Encoding), out _shapes!))
        {
            tables[(shapesAt, Encoding)] = _shapes = Abbreviation.ReadTable(
                sections.Abbreviations.Span,
                shapesAt,
                Encoding
            );
        }

        Root = new(ref cursor, Shape(cursor.Variable()), Encoding);
        _firstChild = cursor.Position;
    }

    public DwarfSections Sections { get; }

    public int Start { get; }

    public int End { get; }

    public DwarfEncoding Encoding { get; }

    public DwarfEntry Root { get; }

    public string Folder => field ??= Text(Root[AttributeName.CompilationFolder], Sections.Info.Span);

    /// <summary>The file that was compiled.</summary>
    public string Path => SourcePaths.Combine(Folder, Text(Root[AttributeName.Name], Sections.Info.Span));

    /// <summary>The functions and variables that may have an address, at any depth.</summary>
    public List<DwarfEntry> Definitions()
    {
        var cursor = new DwarfCursor(Sections.Info.Span[..End], (ulong)_firstChild);
        List<DwarfEntry> found = [];
        while (cursor.Position < End)
        {
            if (cursor.Variable() is not (not 0 and var code))
            {
                continue;
            }

            var shape = Shape(code);
            if (shape.IsDefinition)
            {
                found.Add(new(ref cursor, shape, Encoding));
            }
            else if (shape.FixedSize >= 0)
            {
                cursor.Skip((ulong)shape.FixedSize);
            }
            else
            {
                foreach (var attribute in shape.Attributes)
                {
                    Encoding.Read(ref cursor, attribute.Form);
                }
            }
        }

        return found;
    }

    public DwarfEntry EntryAt(ulong offset)
    {
        var cursor = new DwarfCursor(Sections.Info.Span[..End], offset);
        return new(ref cursor, Shape(cursor.Variable()), Encoding);
    }

    public string? File(ulong index) => (_files ??= new(this)).PathOf(index);

    public ulong Address(DwarfValue value) => value.IsAddressIndex ? IndexedAddress(value.Number) : value.Number;

    public ulong IndexedAddress(ulong index) =>
        Indexed(Sections.Addresses.Span, AttributeName.AddressBase, index, Encoding.AddressSize);

    public ulong Indexed(ReadOnlySpan<byte> section, AttributeName start, ulong index, int size) =>
        new DwarfCursor(section, Root[start].Number + (index * (ulong)size)).Fixed(size);

    /// <summary>The address of a static variable; null for one on the stack, or one that is only a value.</summary>
    public ulong? StaticAddress(DwarfValue location)
    {
        if (location.Length < 2)
        {
            return null;
        }

        var cursor = new DwarfCursor(Sections.Info.Span.Slice((int)location.Number, location.Length), 0);
        ulong? address = cursor.Byte() switch
        {
            OpAddress => cursor.Fixed(Encoding.AddressSize),
            OpAddressIndex => IndexedAddress(cursor.Variable()),
            _ => null,
        };
        return cursor.Position == location.Length ? address : null;
    }

    /// <param name="home">The section that the value was read from.</param>
    public string Text(DwarfValue value, ReadOnlySpan<byte> home) =>
        value.Form switch
        {
            Form.String => new DwarfCursor(home, value.Number).Text(),
            Form.Strp => new DwarfCursor(Sections.Strings.Span, value.Number).Text(),
            Form.LineStrp => new DwarfCursor(Sections.LineStrings.Span, value.Number).Text(),
            Form.Strx or (>= Form.Strx1 and <= Form.Strx4) => new DwarfCursor(
                Sections.Strings.Span,
                Indexed(Sections.StringOffsets.Span, AttributeName.StringOffsetsBase, value.Number, Encoding.OffsetSize)
            ).Text(),
            _ => "",
        };

    private Abbreviation Shape(ulong code) =>
        _shapes.TryGetValue(code, out var shape) ? shape : throw DwarfCursor.Damaged($"it lacks abbreviation {code}");
}
