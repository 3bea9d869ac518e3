namespace Kiln.Matter.Schema;

internal enum ValueKind
{
    /// <summary>Nothing is known, so the JSON's own type decides.</summary>
    Any,
    Unsigned,
    Signed,
    Bool,
    Text,
    Bytes,
    List,
    Structure,
}

internal enum FieldDefault
{
    Absent,
    Zero,
    Null,
}

internal sealed record FieldShape(byte Tag, string Name, ValueShape Shape, FieldDefault Default = FieldDefault.Absent);

/// <summary>The type of a value, as far as JSON cannot tell it.</summary>
internal sealed record ValueShape(ValueKind Kind, ValueShape? Item = null)
{
    public static readonly ValueShape Any = new(ValueKind.Any);
    public static readonly ValueShape Unsigned = new(ValueKind.Unsigned);

    public IReadOnlyList<FieldShape> Fields { get; init; } = [];
}
