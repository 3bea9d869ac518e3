namespace Kiln.Sizes.Dwarf;

internal enum Tag
{
    Subprogram = 0x2E,
    Variable = 0x34,
}

internal enum AttributeName
{
    Location = 0x02,
    Name = 0x03,
    StatementList = 0x10,
    LowPc = 0x11,
    HighPc = 0x12,
    CompilationFolder = 0x1B,
    AbstractOrigin = 0x31,
    DeclarationFile = 0x3A,
    Specification = 0x47,
    Ranges = 0x55,
    StringOffsetsBase = 0x72,
    AddressBase = 0x73,
    RangeListsBase = 0x74,
}

internal readonly record struct AttributeSpec(AttributeName Name, Form Form, ulong Constant);

/// <summary>The shape that a number of entries share.</summary>
internal sealed class Abbreviation
{
    private Abbreviation(Tag tag, AttributeSpec[] attributes, DwarfEncoding encoding)
    {
        Attributes = attributes;
        foreach (var (name, form, _) in attributes)
        {
            var size = encoding.SizeOf(form);
            FixedSize = size < 0 || FixedSize < 0 ? -1 : FixedSize + size;
            IsDefinition |=
                (tag, name) is (Tag.Subprogram, AttributeName.LowPc or AttributeName.Ranges)
                || ((tag, name) is (Tag.Variable, AttributeName.Location) && size < 0);
        }
    }

    public AttributeSpec[] Attributes { get; }

    /// <summary>The size of each such entry, by which most are skipped unread. Negative if it varies.</summary>
    public int FixedSize { get; }

    /// <summary>Whether it is a function or a variable that may have an address.</summary>
    public bool IsDefinition { get; }

    public static Dictionary<ulong, Abbreviation> ReadTable(
        ReadOnlySpan<byte> section,
        ulong offset,
        DwarfEncoding encoding
    )
    {
        var cursor = new DwarfCursor(section, offset);
        Dictionary<ulong, Abbreviation> table = [];
        List<AttributeSpec> attributes = [];
        while (cursor.Variable() is var code and not 0)
        {
            var tag = (Tag)cursor.Variable();
            cursor.Skip(1);
            attributes.Clear();
            while (
                ((AttributeName)cursor.Variable(), (Form)cursor.Variable()) is (var name, not Form.None and var form)
            )
            {
                attributes.Add(new(name, form, form == Form.ImplicitConst ? cursor.Variable() : 0));
            }

            table[code] = new(tag, [.. attributes], encoding);
        }

        return table;
    }
}
