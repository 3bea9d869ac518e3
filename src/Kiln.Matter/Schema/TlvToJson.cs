using System.Text;
using System.Text.Json.Nodes;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Schema;

internal static class TlvToJson
{
    public const string BytesPrefix = "hex:";

    // Many JSON readers round anything above this.
    private const ulong LargestExact = 1UL << 53;

    public static JsonNode? Convert(TlvElement value, ValueShape shape) =>
        value.Type switch
        {
            TlvType.Null => null,
            TlvType.Boolean => value.AsBoolean(),
            TlvType.UnsignedInteger => value.AsUInt64() is var number && number <= LargestExact
                ? number
                : (JsonNode)$"0x{number:X16}",
            TlvType.SignedInteger => value.AsInt64(),
            TlvType.Float => value.AsDouble() is var real && double.IsFinite(real) ? real : (JsonNode)$"{real}",
            // Not AsString: a device's bad UTF-8 should not hide the rest of a read.
            TlvType.String => Encoding.UTF8.GetString(value.Content.Span),
            TlvType.Bytes => BytesPrefix + System.Convert.ToHexStringLower(value.Content.Span),
            TlvType.Structure => Fields(value, shape),
            _ => new JsonArray([.. value.Members.Select(item => Convert(item, shape.Item ?? ValueShape.Any))]),
        };

    private static JsonObject Fields(TlvElement structure, ValueShape shape)
    {
        JsonObject fields = [];
        foreach (var member in structure.Members)
        {
            var known = shape.Fields.FirstOrDefault(field => member.Tag == field.Tag);
            fields[known?.Name ?? $"{member.Tag.Number}"] = Convert(member, known?.Shape ?? ValueShape.Any);
        }

        return fields;
    }
}
