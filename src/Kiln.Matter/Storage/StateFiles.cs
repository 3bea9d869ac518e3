using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Kiln.Core;
using Kiln.Matter.Controller;
using Kiln.Matter.Networks;

namespace Kiln.Matter.Storage;

/// <summary>JSON files that hold keys: for their owner only, durable, and with a format number.</summary>
internal static class StateFiles
{
    public static void Save<T>(string path, T state, JsonTypeInfo<T> type) =>
        AtomicFile.Write(
            path,
            JsonSerializer.SerializeToUtf8Bytes(state, type),
            WriteOptions.Secret | WriteOptions.Durable
        );

    public static T Load<T>(
        string path,
        int currentFormat,
        JsonTypeInfo<T> type,
        string remedy = "Restore it, or move it away and pair again."
    )
    {
        var text = TextInput.Read(path);
        try
        {
            using var document = Parse(text);
            var format = document.RootElement.GetProperty("format").GetInt32();
            return format > currentFormat
                ? throw new InputException(
                    $"{path} has format {format}, from a newer Kiln. Upgrade Kiln; this one reads up to {currentFormat}."
                )
                : document.Deserialize(type)!;
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or DamagedDataException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
            )
        {
            throw new InputException($"{path} is damaged: {error.Message} {remedy}", error);
        }
    }

    private static JsonDocument Parse(string text)
    {
        try
        {
            return JsonDocument.Parse(text);
        }
        catch (JsonException error)
        {
            // The parser's own message can quote the rest of the file, keys and all.
            throw new FormatException($"line {error.LineNumber + 1} is not JSON.");
        }
    }
}

// Metadata mode, because the generated writer stores a null byte array as an empty one.
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    WriteIndented = true,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(NodeState))]
[JsonSerializable(typeof(ControllerState))]
[JsonSerializable(typeof(StoredNetworks))]
internal sealed partial class StateJson : JsonSerializerContext;
