using System.Text.Json.Nodes;

namespace Kiln.Sizes;

/// <summary>Reads GitHub's JSON. A value that is missing or of another type is null.</summary>
internal static class JsonFields
{
    public static JsonNode? At(this JsonNode? node, params string[] path) =>
        path.Aggregate(node, (parent, key) => (parent as JsonObject)?[key]);

    public static string? Text(this JsonNode? node, params string[] path) =>
        node.At(path) is JsonValue value && value.TryGetValue(out string? text) ? text : null;

    public static long? Number(this JsonNode? node, params string[] path) =>
        node.At(path) is JsonValue value && value.TryGetValue(out long number) ? number : null;
}
