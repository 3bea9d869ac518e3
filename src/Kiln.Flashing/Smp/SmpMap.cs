using System.Formats.Cbor;

namespace Kiln.Flashing;

/// <summary>The CBOR map that is the body of every SMP message. A field of another type reads as absent.</summary>
internal sealed class SmpMap
{
    private const int MaxDepth = 16;

    private readonly Dictionary<string, object?> _fields = [];

    /// <summary>A long, a bool, a string, bytes, another map, or an array of those.</summary>
    public object? this[string key]
    {
        get => _fields.GetValueOrDefault(key);
        set => _fields[key] = value;
    }

    /// <summary>Null if the bytes are not a map with text keys.</summary>
    public static SmpMap? Decode(byte[] body)
    {
        try
        {
            return body.Length == 0 ? new() : Read(new CborReader(body, CborConformanceMode.Lax)) as SmpMap;
        }
        catch (Exception error) when (error is CborContentException or InvalidOperationException or OverflowException)
        {
            return null;
        }
    }

    public long? Number(string key) => this[key] as long?;

    public bool Flag(string key) => this[key] is true;

    public byte[] Encode()
    {
        var writer = new CborWriter();
        Write(writer, this);
        return writer.Encode();
    }

    private static void Write(CborWriter writer, object? value)
    {
        switch (value)
        {
            case long number:
                writer.WriteInt64(number);
                break;
            case bool flag:
                writer.WriteBoolean(flag);
                break;
            case byte[] bytes:
                writer.WriteByteString(bytes);
                break;
            case string text:
                writer.WriteTextString(text);
                break;
            case object?[] items:
                writer.WriteStartArray(items.Length);
                Array.ForEach(items, item => Write(writer, item));
                writer.WriteEndArray();
                break;
            case SmpMap map:
                writer.WriteStartMap(map._fields.Count);
                foreach (var (key, field) in map._fields)
                {
                    writer.WriteTextString(key);
                    Write(writer, field);
                }

                writer.WriteEndMap();
                break;
            default:
                throw new ArgumentException($"No message has a field like '{value}'.", nameof(value));
        }
    }

    private static object? Read(CborReader reader)
    {
        switch (reader.PeekState())
        {
            case CborReaderState.UnsignedInteger or CborReaderState.NegativeInteger:
                return reader.ReadInt64();
            case CborReaderState.Boolean:
                return reader.ReadBoolean();
            case CborReaderState.TextString or CborReaderState.StartIndefiniteLengthTextString:
                return reader.ReadTextString();
            case CborReaderState.ByteString or CborReaderState.StartIndefiniteLengthByteString:
                return reader.ReadByteString();
            case CborReaderState.StartArray when reader.CurrentDepth < MaxDepth:
                return ReadArray(reader);
            case CborReaderState.StartMap when reader.CurrentDepth < MaxDepth:
                return ReadMap(reader);
            default:
                reader.SkipValue();
                return null;
        }
    }

    private static object?[] ReadArray(CborReader reader)
    {
        List<object?> items = [];
        reader.ReadStartArray();
        while (reader.PeekState() != CborReaderState.EndArray)
        {
            items.Add(Read(reader));
        }

        reader.ReadEndArray();
        return [.. items];
    }

    private static SmpMap ReadMap(CborReader reader)
    {
        var map = new SmpMap();
        reader.ReadStartMap();
        while (reader.PeekState() != CborReaderState.EndMap)
        {
            map[reader.ReadTextString()] = Read(reader);
        }

        reader.ReadEndMap();
        return map;
    }
}
