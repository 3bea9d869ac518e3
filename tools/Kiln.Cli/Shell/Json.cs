using System.Text.Json.Nodes;

namespace Kiln.Cli.Shell;

internal static class Json
{
    public static JsonObject With(this JsonObject fields, string name, JsonNode? value)
    {
        fields.Add(name, value);
        return fields;
    }

    public static JsonArray ArrayOf<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) =>
        new([.. items.Select(describe)]);

    public static JsonArray Texts(IEnumerable<string> texts) => ArrayOf(texts, text => text);

    /// <summary>As text, since many readers would round a 64-bit number.</summary>
    public static string Id(ulong id) => $"0x{id:X16}";
}
