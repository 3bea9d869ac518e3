using System.Text;
using Kiln.Core;

namespace Kiln.Matter.Discovery;

/// <summary>Domain names as dotted text, and their compressed form in a message.</summary>
internal static class DnsName
{
    private const int MaxLength = 255;
    private const int MaxLabel = 63;
    private const int MaxJumps = 16;
    private const int PointerBits = 0xC000;

    // A label may hold a dot. It is kept as a character that no byte decodes to, so that it splits nothing.
    private const char DotInLabel = '\u2024';

    public static bool Same(string? first, string? second) =>
        string.Equals(first, second, StringComparison.OrdinalIgnoreCase);

    public static string Read(ref BufferReader reader, ReadOnlySpan<byte> message) =>
        Read(ref reader, message, MaxJumps);

    /// <param name="earlier">Where each name that the message already has begins.</param>
    public static void Write(BufferWriter writer, string name, Dictionary<string, int> earlier)
    {
        while (name.Length > 0)
        {
            if (earlier.TryGetValue(name, out var offset))
            {
                writer.WriteUInt16BigEndian((ushort)(PointerBits | offset));
                return;
            }

            earlier[name] = writer.Length;
            var parts = name.Split('.', 2);
            writer.WriteBytes([(byte)parts[0].Length, .. Encoding.Latin1.GetBytes(parts[0].Replace(DotInLabel, '.'))]);
            name = parts.ElementAtOrDefault(1) ?? "";
        }

        writer.WriteByte(0);
    }

    private static string Read(scoped ref BufferReader reader, ReadOnlySpan<byte> message, int jumpsLeft)
    {
        List<string> labels = [];
        int length;
        while ((length = reader.ReadByte()) is > 0 and <= MaxLabel && labels.Count <= MaxLength)
        {
            labels.Add(Encoding.Latin1.GetString(reader.ReadBytes(length)).Replace('.', DotInLabel));
        }

        var ended = length == 0;
        if (length >= PointerBits >> 8 && jumpsLeft > 0)
        {
            var rest = new BufferReader(message);
            rest.Skip(((length << 8) | reader.ReadByte()) - PointerBits);
            labels.Add(Read(ref rest, message, jumpsLeft - 1));
            ended = !rest.Failed;
        }

        var name = string.Join('.', labels).TrimEnd('.');
        if (!ended || name.Length > MaxLength)
        {
            reader.Fail();
        }

        return name;
    }
}
