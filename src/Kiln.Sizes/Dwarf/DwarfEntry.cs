namespace Kiln.Sizes.Dwarf;

/// <summary>The attributes of one entry. A missing one has no form.</summary>
internal sealed class DwarfEntry
{
    private readonly AttributeSpec[] _specs;
    private readonly DwarfValue[] _values;

    public DwarfEntry(ref DwarfCursor cursor, Abbreviation shape, DwarfEncoding encoding)
    {
        (_specs, _values) = (shape.Attributes, new DwarfValue[shape.Attributes.Length]);
        for (var index = 0; index < _specs.Length; index++)
        {
            var (_, form, constant) = _specs[index];
            _values[index] = form == Form.ImplicitConst ? new(form, constant) : encoding.Read(ref cursor, form);
        }
    }

    public DwarfValue this[AttributeName name]
    {
        get
        {
            for (var index = 0; index < _specs.Length; index++)
            {
                if (_specs[index].Name == name)
                {
                    return _values[index];
                }
            }

            return default;
        }
    }
}
