namespace Kiln.Sizes.Dwarf;

/// <summary>The files of a unit, from the header of its line program.</summary>
internal sealed class FileTable
{
    private const ulong PathContent = 1;
    private const ulong FolderContent = 2;

    private readonly DwarfUnit _unit;
    private readonly List<Item> _folders = [];
    private readonly List<Item> _files = [];
    private readonly Dictionary<ulong, string> _paths = [];

    public FileTable(DwarfUnit unit)
    {
        _unit = unit;
        if (unit.Root[AttributeName.StatementList] is not { Exists: true } start)
        {
            return;
        }

        var cursor = new DwarfCursor(unit.Sections.Lines.Span, start.Number);
        var (_, offsetSize) = cursor.UnitLength();
        var encoding = new DwarfEncoding((int)cursor.Fixed(2), unit.Encoding.AddressSize, offsetSize);
        // The header's length and the settings of the line program, and then the lengths of its opcodes.
        cursor.Skip(
            (ulong)offsetSize
                + (
                    encoding.Version >= 5 ? 7UL
                    : encoding.Version == 4 ? 5UL
                    : 4UL
                )
        );
        cursor.Skip(cursor.Byte() - 1UL);
        if (encoding.Version >= 5)
        {
            ReadDescribed(ref cursor, encoding, _folders);
            ReadDescribed(ref cursor, encoding, _files);
        }
        else
        {
            ReadPlain(ref cursor, _folders, hasNumbers: false);
            ReadPlain(ref cursor, _files, hasNumbers: true);
        }
    }

    public string? PathOf(ulong index)
    {
        if (index >= (ulong)_files.Count || _files[(int)index] is not { Name.Exists: true } file)
        {
            return null;
        }

        if (!_paths.TryGetValue(index, out var path))
        {
            // Folder 0 is the one in which the compiler ran.
            var folder = file.Folder > 0 && file.Folder < (ulong)_folders.Count ? _folders[(int)file.Folder] : default;
            _paths[index] = path = SourcePaths.Combine(_unit.Folder, Text(folder), Text(file));
        }

        return path;
    }

    // Before DWARF 5, entries count from 1 and an empty name ends them.
    private static void ReadPlain(ref DwarfCursor cursor, List<Item> items, bool hasNumbers)
    {
        items.Add(default);
        while (new DwarfValue(Form.String, (ulong)cursor.Position) is var name && cursor.Byte() != 0)
        {
            cursor.SkipText();
            var (folder, _, _) = hasNumbers ? (cursor.Variable(), cursor.Variable(), cursor.Variable()) : default;
            items.Add(new(name, folder));
        }
    }

    private static void ReadDescribed(ref DwarfCursor cursor, DwarfEncoding encoding, List<Item> items)
    {
        var fields = new (ulong Content, Form Form)[cursor.Byte()];
        for (var index = 0; index < fields.Length; index++)
        {
            fields[index] = (cursor.Variable(), (Form)cursor.Variable());
        }

        for (var count = cursor.Variable(); count > 0; count--)
        {
            var (start, item) = (cursor.Position, default(Item));
            foreach (var (content, form) in fields)
            {
                var value = encoding.Read(ref cursor, form);
                item = content switch
                {
                    PathContent => item with { Name = value },
                    FolderContent => item with { Folder = value.Number },
                    _ => item,
                };
            }

            items.Add(cursor.Position > start ? item : throw DwarfCursor.Damaged("a file has no name"));
        }
    }

    private string Text(Item item) => _unit.Text(item.Name, _unit.Sections.Lines.Span);

    private readonly record struct Item(DwarfValue Name, ulong Folder);
}
