using System.Collections;
using System.Formats.Cbor;

namespace Kiln.StandIns;

public sealed record SmpRequest(byte[] Header, Dictionary<string, object> Fields)
{
    public int Version => ((Header[0] >> 3) & 3) + 1;

    public int Size => 8 + (Header[2] << 8) + Header[3];

    public string Name =>
        (Header[0] & 7, (Header[4] << 8) + Header[5], Header[7]) switch
        {
            (2, 0, 5) => "reset",
            (0, 0, 6) => "parameters",
            (0, 1, 0) => "list",
            (2, 1, 0) => "mark",
            (2, 1, 1) => "upload",
            (2, 1, 5) => "erase",
            _ => "unknown",
        };

    /// <summary>-1 unless this is an upload.</summary>
    public int Offset => (int)Fields.GetValueOrDefault("off", -1);

    public byte[] Data => (byte[])Fields.GetValueOrDefault("data", Array.Empty<byte>());

    public static SmpRequest Parse(byte[] message)
    {
        var reader = new CborReader(message.AsMemory(8, (message[2] << 8) + message[3]));
        Dictionary<string, object> fields = [];
        for (var left = reader.ReadStartMap(); left > 0; left--)
        {
            fields[reader.ReadTextString()] = reader.PeekState() switch
            {
                CborReaderState.Boolean => reader.ReadBoolean(),
                CborReaderState.ByteString => reader.ReadByteString(),
                _ => reader.ReadInt32(),
            };
        }

        return new(message[..8], fields);
    }

    /// <param name="body">An anonymous object, whose properties become a map. Null ones are left out.</param>
    internal byte[] Reply(object body)
    {
        var writer = new CborWriter(CborConformanceMode.Lax);
        Write(writer, body);
        var bytes = writer.Encode();
        return [(byte)(Header[0] + 1), 0, (byte)(bytes.Length >> 8), (byte)bytes.Length, .. Header[4..], .. bytes];
    }

    // Maps and lists have no stated length, as zcbor writes them.
    private static void Write(CborWriter writer, object value)
    {
        switch (value)
        {
            case int number:
                writer.WriteInt32(number);
                break;
            case bool flag:
                writer.WriteBoolean(flag);
                break;
            case string text:
                writer.WriteTextString(text);
                break;
            case byte[] bytes:
                writer.WriteByteString(bytes);
                break;
            case IEnumerable items:
                writer.WriteStartArray(null);
                items.Cast<object>().ToList().ForEach(item => Write(writer, item));
                writer.WriteEndArray();
                break;
            default:
                writer.WriteStartMap(null);
                foreach (
                    var property in value
                        .GetType()
                        .GetProperties()
                        .Where(property => property.GetValue(value) is not null)
                )
                {
                    writer.WriteTextString(property.Name);
                    Write(writer, property.GetValue(value));
                }

                writer.WriteEndMap();
                break;
        }
    }
}
