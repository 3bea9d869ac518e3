using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Schema;

/// <summary>A cluster's names and types. One that Kiln does not know has its number for a name, as do its members.</summary>
public sealed class ClusterSchema
{
    private static readonly Lazy<List<ClusterSchema>> Bundled = new(SchemaReader.ReadBundled);
    private static readonly ValueShape Ids = new(ValueKind.List, ValueShape.Unsigned);
    private static readonly AttributeSchema[] Global =
    [
        new(0xFFF8, "GeneratedCommandList", Ids),
        new(0xFFF9, "AcceptedCommandList", Ids),
        new(0xFFFA, "EventList", Ids),
        new(0xFFFB, "AttributeList", Ids),
        new(0xFFFC, "FeatureMap", ValueShape.Unsigned),
        new(0xFFFD, "ClusterRevision", ValueShape.Unsigned),
    ];

    internal ClusterSchema(uint id, string name) => (Id, Name) = (id, name);

    public static IReadOnlyList<ClusterSchema> Known => Bundled.Value;

    public uint Id { get; }

    public string Name { get; }

    public IEnumerable<AttributeSchema> Attributes => AttributeList.Concat(Global);

    public IEnumerable<CommandSchema> Commands => CommandList;

    internal List<AttributeSchema> AttributeList { get; } = [];

    internal List<CommandSchema> CommandList { get; } = [];

    public static ClusterSchema Of(uint id) => Known.FirstOrDefault(known => known.Id == id) ?? new(id, NameOf(id));

    /// <summary>Takes a number, or a name in any letter case and with any dashes.</summary>
    public static ClusterSchema Parse(string text) =>
        Of(IdOf(text, "cluster", Known.Select(known => (known.Id, known.Name))));

    public AttributeSchema Attribute(uint id) =>
        Attributes.FirstOrDefault(known => known.Id == id) ?? new(id, NameOf(id), ValueShape.Any);

    public AttributeSchema Attribute(string text) =>
        Attribute(IdOf(text, $"attribute of {Name}", Attributes.Select(known => (known.Id, known.Name))));

    public CommandSchema Command(string text)
    {
        var id = IdOf(text, $"command of {Name}", Commands.Select(known => (known.Id, known.Name)));
        return Commands.FirstOrDefault(known => known.Id == id) ?? new(id, NameOf(id), ValueShape.Any, ValueShape.Any);
    }

    internal static uint IdOf(string text, string what, IEnumerable<(uint Id, string Name)> known)
    {
        var (names, plain) = (known.ToList(), string.Concat(text.Where(char.IsLetterOrDigit)));
        return Numbers.TryParse(text, out var number) && number <= uint.MaxValue ? (uint)number
            : names.Find(entry => entry.Name.Equals(plain, StringComparison.OrdinalIgnoreCase))
                is { Name: not null } found
                ? found.Id
            : throw new InputException(
                $"'{text}' is no {what} that Kiln knows by name.{Spelling.Suggestion(plain, names.Select(entry => entry.Name))} "
                    + $"Give its number{(names.Count == 0 ? "" : $", or one of {string.Join(", ", names.Select(entry => entry.Name).Distinct())}")}."
            );
    }

    private static string NameOf(uint id) => $"0x{id:X4}";
}

/// <summary>An attribute's name and type, for turning its TLV into JSON and back.</summary>
public sealed class AttributeSchema
{
    internal AttributeSchema(uint id, string name, ValueShape shape) => (Id, Name, Shape) = (id, name, shape);

    public uint Id { get; }

    public string Name { get; }

    internal ValueShape Shape { get; }

    public JsonNode? ToJson(TlvElement value) => TlvToJson.Convert(value, Shape);

    /// <summary>Takes JSON, or for text and numbers the bare value.</summary>
    public TlvElement Parse(string typed) => JsonToTlv.Encode(JsonToTlv.Lenient(typed, Shape), Shape, Name);
}

/// <summary>A command's name and fields, for turning JSON into its TLV.</summary>
public sealed class CommandSchema
{
    internal CommandSchema(uint id, string name, ValueShape request, ValueShape response) =>
        (Id, Name, Request, Response) = (id, name, request, response);

    public uint Id { get; }

    public string Name { get; }

    internal ValueShape Request { get; }

    internal ValueShape Response { get; }

    public JsonNode? ResponseToJson(TlvElement fields) => TlvToJson.Convert(fields, Response);

    /// <summary>Takes one JSON object, or words of the form NAME=VALUE, and gives what writes the fields.</summary>
    public Action<TlvWriter> ParseFields(IReadOnlyList<string> words)
    {
        var given = words is [['{', ..] json] ? JsonToTlv.Lenient(json, new(ValueKind.Structure)) : Pairs(words);
        var fields = JsonToTlv.Encode(given, Request, Name).Members.ToList();
        return writer => fields.ForEach(field => writer.Raw(field.Encoded.Span));
    }

    private JsonObject Pairs(IReadOnlyList<string> words)
    {
        JsonObject fields = [];
        foreach (var word in words)
        {
            var (name, value) = word.Split('=', 2) is [var left, var right]
                ? (left, right)
                : throw new InputException($"Write a field as NAME=VALUE, not '{word}'.");
            fields[name] = JsonToTlv.Lenient(value, JsonToTlv.FieldOf(Request, name, Name).Shape);
        }

        return fields;
    }
}
