using System.Formats.Cbor;
using System.Text;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>The factory data partition of Nordic's and Telink's Matter SDKs: one CBOR map with text keys.</summary>
internal sealed class FactoryData
{
    private const int MaxLength = ushort.MaxValue;

    // Values are numbers, byte strings, or for the user's own map, its CBOR.
    private readonly OrderedDictionary<string, object> _fields = [];

    public IEnumerable<string> Names => _fields.Keys;

    public static bool Matches(ReadOnlySpan<byte> content) =>
        content is [>= 0xA1 and <= 0xBF, ..] && content[..Math.Min(content.Length, 4096)].IndexOf("spake2_"u8) > 0;

    /// <summary>Whatever follows the map, such as erased flash, is ignored, as it is by a device.</summary>
    public static FactoryData Parse(ReadOnlyMemory<byte> content, string name)
    {
        try
        {
            var data = new FactoryData();
            var reader = new CborReader(content[..Math.Min(content.Length, MaxLength)], CborConformanceMode.Lax);
            for (reader.ReadStartMap(); reader.PeekState() != CborReaderState.EndMap;)
            {
                data._fields[reader.ReadTextString()] = reader.PeekState() switch
                {
                    CborReaderState.UnsignedInteger => reader.ReadUInt64(),
                    CborReaderState.ByteString => reader.ReadByteString(),
                    _ => reader.ReadEncodedValue(),
                };
            }

            return data;
        }
        catch (Exception error) when (error is CborContentException or InvalidOperationException)
        {
            throw new DamagedDataException($"{name} is not whole factory data: {error.Message}", error);
        }
    }

    public ulong? Number(string name) => _fields.GetValueOrDefault(name) as ulong?;

    public byte[]? Bytes(string name) => _fields.GetValueOrDefault(name) as byte[];

    public string? Text(string name) => Bytes(name) is { } bytes ? Encoding.UTF8.GetString(bytes) : null;

    /// <summary>Like the other adding methods, does nothing for null.</summary>
    public FactoryData Add(string name, ulong? number) => Set(name, number);

    public FactoryData Add(string name, byte[]? bytes) => Set(name, bytes);

    /// <summary>The devices' parsers take text only as a byte string.</summary>
    public FactoryData Add(string name, string? text) => Set(name, text is null ? null : Encoding.UTF8.GetBytes(text));

    public FactoryData Add(string name, JsonObject? map)
    {
        var writer = new CborWriter(CborConformanceMode.Lax);
        WriteJson(writer, map);
        return Set(name, map is null ? null : (object)new ReadOnlyMemory<byte>(writer.Encode()));
    }

    /// <summary>With the zero byte that the SDKs' scripts put after the map.</summary>
    public byte[] Encode()
    {
        var writer = new CborWriter(CborConformanceMode.Lax);
        writer.WriteStartMap(_fields.Count);
        foreach (var (name, value) in _fields)
        {
            writer.WriteTextString(name);
            switch (value)
            {
                case ulong number:
                    writer.WriteUInt64(number);
                    break;
                case byte[] bytes:
                    writer.WriteByteString(bytes);
                    break;
                default:
                    writer.WriteEncodedValue(((ReadOnlyMemory<byte>)value).Span);
                    break;
            }
        }

        writer.WriteEndMap();
        return [.. writer.Encode(), 0];
    }

    private static void WriteJson(CborWriter writer, JsonNode? node)
    {
        switch (node)
        {
            case JsonObject map:
                writer.WriteStartMap(map.Count);
                foreach (var (key, value) in map)
                {
                    writer.WriteTextString(key);
                    WriteJson(writer, value);
                }

                writer.WriteEndMap();
                break;
            case JsonArray list:
                writer.WriteStartArray(list.Count);
                list.ToList().ForEach(item => WriteJson(writer, item));
                writer.WriteEndArray();
                break;
            case JsonValue value when value.TryGetValue(out string? text):
                writer.WriteTextString(text);
                break;
            case JsonValue value when value.TryGetValue(out bool truth):
                writer.WriteBoolean(truth);
                break;
            case JsonValue value when long.TryParse(value.ToJsonString(), out var whole):
                writer.WriteInt64(whole);
                break;
            case JsonValue value:
                writer.WriteDouble(value.GetValue<double>());
                break;
            default:
                writer.WriteNull();
                break;
        }
    }

    private FactoryData Set(string name, object? value)
    {
        if (value is not null)
        {
            _fields.Add(name, value);
        }

        return this;
    }
}
