using System.ComponentModel;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Kiln.Core;

/// <summary>A value in a YAML file. Asking for it as something that it is not throws an error with its line.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class YamlValue
{
    private readonly YamlNode _node;
    private readonly string _file;

    internal YamlValue(YamlNode node, string file, string label) => (_node, _file, Label) = (node, file, label);

    /// <summary>Nothing was written, or null.</summary>
    public bool IsEmpty =>
        _node
            is YamlScalarNode
        {
            Style: ScalarStyle.Plain or ScalarStyle.Any,
            Value: "" or "~" or "null" or "Null" or "NULL",
        };

    /// <summary>What errors call this value: its key in quotes.</summary>
    internal string Label { get; }

    public InputException Error(string message) => InputException.At(_file, _node.Start.Line, message);

    public string AsText() =>
        _node is YamlScalarNode { Value: { } text } && !IsEmpty ? text : throw Error($"{Label} takes a single value.");

    /// <summary>A decimal or 0x-prefixed number.</summary>
    public long AsNumber(long min = 0, long max = uint.MaxValue) =>
        InRange(Numbers.TryParse(AsDigits(), out var value), value, min, max, "a number");

    /// <summary>A number, or a size such as 32K or 4m.</summary>
    public long AsSize(long min = 0, long max = uint.MaxValue) =>
        InRange(Numbers.TryParseSize(AsDigits(), out var value), value, min, max, "a size");

    public bool AsBoolean() =>
        AsText().Trim().ToUpperInvariant() switch
        {
            "TRUE" or "YES" or "ON" => true,
            "FALSE" or "NO" or "OFF" => false,
            _ => throw Error($"{Label} takes true or false, not '{AsText()}'."),
        };

    /// <summary>A member of an enumeration, spelled as <see cref="EnumNames"/> spells it.</summary>
    public T AsChoice<T>()
        where T : struct, Enum =>
        EnumNames.Parse<T>(AsText())
        ?? throw Error(
            $"{Label} takes {string.Join(" or ", EnumNames.All<T>())}, not '{AsText()}'."
                + Spelling.Suggestion(AsText(), EnumNames.All<T>())
        );

    /// <summary>A lone value counts as a list of one, and an empty one as a list of none.</summary>
    public IReadOnlyList<YamlValue> AsList() =>
        _node is YamlSequenceNode list
            ? [.. list.Children.Select(item => new YamlValue(item, _file, $"an item of {Label}"))]
        : IsEmpty ? []
        : [this];

    /// <summary>A map in which any key may appear, as in another tool's file.</summary>
    public YamlMap AsMap() => new(this, IsEmpty ? [] : Entries());

    /// <summary>A map in which a key other than <paramref name="knownKeys"/> is an error, as in Kiln's own files.</summary>
    public YamlMap AsMap(params string[] knownKeys)
    {
        var map = AsMap();
        foreach (var (key, _) in map.Entries)
        {
            if (!knownKeys.Contains(key.AsText(), StringComparer.OrdinalIgnoreCase))
            {
                var suggestion = Spelling.Suggestion(key.AsText(), knownKeys);
                throw key.Error(
                    $"unknown key '{key.AsText()}'."
                        + (suggestion.Length > 0 ? suggestion : $" The keys here are {string.Join(", ", knownKeys)}.")
                );
            }
        }

        return map;
    }

    private List<(YamlValue Key, YamlValue Value)> Entries()
    {
        var map = _node as YamlMappingNode ?? throw Error($"{Label} takes lines of the form 'key: value'.");
        List<(YamlValue Key, YamlValue Value)> entries = [],
            merged = [];
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (keyNode, valueNode) in map.Children)
        {
            var key = new YamlValue(keyNode, _file, "a key");
            var value = new YamlValue(valueNode, _file, $"'{key.AsText()}'");
            if (key.AsText() == "<<")
            {
                merged.AddRange(value.AsList().SelectMany(source => source.Entries()));
            }
            else
            {
                entries.Add(seen.Add(key.AsText()) ? (key, value) : throw key.Error($"{value.Label} is given twice."));
            }
        }

        return [.. entries, .. merged.Where(entry => seen.Add(entry.Key.AsText()))];
    }

    // The SDKs read YAML 1.1, in which 010 is eight; people who pad a column mean ten.
    private string AsDigits() =>
        AsText().Trim() is ['0', >= '0' and <= '9', ..]
            ? throw Error(
                $"{Label} is '{AsText()}', which could be octal or decimal. Drop the leading zero, or use 0x."
            )
            : AsText();

    private long InRange(bool parsed, ulong value, long min, long max, string kind) =>
        parsed && value >= (ulong)min && value <= (ulong)max
            ? (long)value
            : throw Error($"{Label} takes {kind} from {min} to 0x{max:X}, not '{AsText()}'.");
}
