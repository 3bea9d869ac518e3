using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kiln.Core;

/// <summary>Parses JSON into nodes that cannot fail when they are read.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class StrictJson
{
    /// <exception cref="JsonException">Also for a repeated key or half a surrogate pair, which the framework finds only on first use.</exception>
    public static JsonNode? Parse(string text, JsonDocumentOptions options = default)
    {
        try
        {
            var node = JsonNode.Parse(text, null, options with { AllowDuplicateProperties = false });
            _ = node?.ToJsonString();
            return node;
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new JsonException("A string in it is not Unicode.", error);
        }
    }
}
