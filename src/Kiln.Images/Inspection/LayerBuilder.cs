using Kiln.Core;

namespace Kiln.Images;

/// <param name="Describe">
/// Adds fields and children. A <see cref="KilnException"/> from it becomes the layer's problem.
/// </param>
internal sealed record LayerFormat(
    string Name,
    Func<ReadOnlySpan<byte>, bool> Matches,
    Action<LayerBuilder, ReadOnlyMemory<byte>> Describe
)
{
    /// <summary>
    /// Also look for it between the images of a HEX file or flash image, where erased bytes may follow it.
    /// </summary>
    public bool FillsPartition { get; init; }
}

/// <summary>What the layers of one file share.</summary>
internal sealed class Inspection(InspectOptions options)
{
    public InspectOptions Options => options;

    public bool MetSignable { get; set; }

    public int Layers { get; set; }

    public long Bytes { get; set; }
}

internal sealed class LayerBuilder(Inspection run, int depth, string name, string format)
{
    public const string UnknownFormat = "data";

    private const int MaxDepth = 8;
    private const int MaxLayers = 1024;
    private const long MaxBytes = 1L << 30;

    private readonly List<LayerField> _fields = [];
    private readonly List<string> _warnings = [];
    private readonly List<string> _problems = [];
    private readonly List<Layer> _children = [];

    public Inspection Run => run;

    public string Name => name;

    /// <summary>A format with several kinds may narrow this.</summary>
    public string Format { get; set; } = format;

    public static Layer Open(
        Inspection run,
        int depth,
        string name,
        ReadOnlyMemory<byte> content,
        IEnumerable<LayerFormat> formats
    )
    {
        var format = formats.FirstOrDefault(candidate => candidate.Matches(content.Span));
        var layer = new LayerBuilder(run, depth, name, format?.Name ?? UnknownFormat);
        layer.Check(() => format?.Describe(layer, content));
        return new Layer(
            name,
            layer.Format,
            content.Length,
            layer._fields,
            layer._warnings,
            layer._problems,
            layer._children
        );
    }

    public void Child(string childName, ReadOnlyMemory<byte> content, IEnumerable<LayerFormat>? formats = null)
    {
        if (depth >= MaxDepth || ++run.Layers > MaxLayers || (run.Bytes += content.Length) > MaxBytes)
        {
            throw new DamagedDataException(
                $"{name} goes beyond what Kiln opens: {MaxDepth} levels, "
                    + $"{MaxLayers:N0} layers and {MaxBytes:N0} bytes in all."
            );
        }

        _children.Add(Open(run, depth + 1, childName, content, formats ?? Inspector.Formats));
    }

    /// <summary>Notes a failure as a problem and goes on.</summary>
    public bool Check(Action check)
    {
        try
        {
            check();
            return true;
        }
        catch (KilnException error)
        {
            Problem(error.Message);
            return false;
        }
    }

    public void Problem(string problem) => _problems.Add(problem);

    /// <summary>This and the methods for fields do nothing for null.</summary>
    public void Warn(string? warning) => _warnings.AddRange(warning is null ? [] : [warning]);

    public void Text(string field, string? text) => _fields.AddRange(text is null ? [] : [new LayerField(field, text)]);

    public void Count(string field, long? value) => Number(field, value, $"{value:N0}");

    public void Hex(string field, long? value) => Number(field, value, $"0x{value:X}");

    public void Number(string field, long? value, string text) =>
        _fields.AddRange(value is null ? [] : [new LayerField(field, text, value)]);
}
