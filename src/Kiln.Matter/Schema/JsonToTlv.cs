using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Schema;

/// <summary>Values as a user types them, into TLV.</summary>
internal static class JsonToTlv
{
    private const string SignedPrefix = "signed:";

    /// <summary>Spares the quotes around a word, which a shell would eat.</summary>
    public static JsonNode? Lenient(string typed, ValueShape shape)
    {
        if (shape.Kind is ValueKind.Text or ValueKind.Bytes && typed is not ("null" or ['"', .., '"']))
        {
            return typed;
        }

        try
        {
            return StrictJson.Parse(typed, new() { AllowTrailingCommas = true, MaxDepth = TlvElement.MaxDepth - 8 });
        }
        catch (JsonException error)
        {
            return typed is ['{' or '[' or '"', ..]
                ? throw new InputException($"That is not JSON: {error.Message}", error)
                : typed;
        }
    }

    public static TlvElement Encode(JsonNode? value, ValueShape shape, string name)
    {
        var writer = new TlvWriter();
        Write(writer, default, value, shape, name);
        return TlvElement.Parse(writer.ToArray());
    }

    public static FieldShape FieldOf(ValueShape shape, string key, string owner)
    {
        var tag = ClusterSchema.IdOf(
            key,
            $"field of {owner}",
            shape.Fields.Select(field => ((uint)field.Tag, field.Name))
        );
        return shape.Fields.FirstOrDefault(field => field.Tag == tag)
            ?? new(
                tag <= byte.MaxValue
                    ? (byte)tag
                    : throw new InputException($"A field's number is at most 255, not {tag}."),
                key,
                ValueShape.Any
            );
    }

    private static TlvWriter Write(TlvWriter writer, TlvTag tag, JsonNode? value, ValueShape shape, string name)
    {
        var text = value is JsonValue ? value.ToString() : null;
        var kind = shape.Kind == ValueKind.Any && value is not null ? Guess(value, text) : shape.Kind;
        return (kind, value) switch
        {
            (_, null) => writer.Null(tag),
            (ValueKind.List, JsonArray items) => writer.Array(tag, items, (list, item) =>
                Write(list, default, item, shape.Item ?? ValueShape.Any, name)
            ),
            (ValueKind.Structure, JsonObject fields) => WriteFields(writer.StartStructure(tag), fields, shape, name)
                .End(),
            (ValueKind.Bool, _) when bool.TryParse(text, out var truth) => writer.Boolean(tag, truth),
            (ValueKind.Unsigned, _) when Numbers.TryParse(text, out var number) => writer.UInt(tag, number),
            (ValueKind.Signed, _)
                when long.TryParse(text?.Replace(SignedPrefix, ""), CultureInfo.InvariantCulture, out var number) =>
                writer.Int(tag, number),
            (ValueKind.Text, JsonValue) => writer.String(tag, text!),
            (ValueKind.Bytes, JsonValue) => writer.Bytes(tag, Bytes(text!, name)),
            (ValueKind.Any, _) when double.TryParse(text, CultureInfo.InvariantCulture, out var real) => writer.Double(
                tag,
                real
            ),
            _ => throw new InputException($"{name} takes {Describe(kind)}, not {value.ToJsonString()}."),
        };
    }

    private static TlvWriter WriteFields(TlvWriter writer, JsonObject given, ValueShape shape, string name)
    {
        SortedDictionary<byte, (FieldShape Field, JsonNode? Value)> fields = [];
        foreach (var field in shape.Fields.Where(field => field.Default != FieldDefault.Absent))
        {
            fields[field.Tag] = (field, field.Default == FieldDefault.Zero ? JsonValue.Create(0) : null);
        }

        foreach (var (key, value) in given)
        {
            var field = FieldOf(shape, key, name);
            fields[field.Tag] = (field, value);
        }

        fields
            .Values.ToList()
            .ForEach(entry => Write(writer, entry.Field.Tag, entry.Value, entry.Field.Shape, entry.Field.Name));
        return writer;
    }

    private static ValueKind Guess(JsonNode value, string? text) =>
        value.GetValueKind() switch
        {
            JsonValueKind.Array => ValueKind.List,
            JsonValueKind.Object => ValueKind.Structure,
            JsonValueKind.True or JsonValueKind.False => ValueKind.Bool,
            JsonValueKind.Number => Numbers.TryParse(text, out _) ? ValueKind.Unsigned
            : long.TryParse(text, CultureInfo.InvariantCulture, out _) ? ValueKind.Signed
            : ValueKind.Any,
            _ when text!.StartsWith(TlvToJson.BytesPrefix, StringComparison.Ordinal) => ValueKind.Bytes,
            _ when text.StartsWith(SignedPrefix, StringComparison.Ordinal) => ValueKind.Signed,
            _ => text.StartsWith("0x", StringComparison.Ordinal) && Numbers.TryParse(text, out _)
                ? ValueKind.Unsigned
                : ValueKind.Text,
        };

    private static byte[] Bytes(string text, string name)
    {
        try
        {
            return text.StartsWith(TlvToJson.BytesPrefix, StringComparison.Ordinal)
                ? Convert.FromHexString(text[TlvToJson.BytesPrefix.Length..])
                : Encoding.UTF8.GetBytes(text);
        }
        catch (FormatException error)
        {
            throw new InputException($"{name} takes pairs of hexadecimal digits after 'hex:'.", error);
        }
    }

    private static string Describe(ValueKind kind) =>
        kind switch
        {
            ValueKind.Bool => "true or false",
            ValueKind.Unsigned => "a whole number of 0 or more",
            ValueKind.Signed => "a whole number",
            ValueKind.List => "a JSON array",
            ValueKind.Structure => "a JSON object",
            _ => "text",
        };
}
