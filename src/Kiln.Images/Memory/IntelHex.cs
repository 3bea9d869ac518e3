using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>Reads and writes Intel HEX.</summary>
public static class IntelHex
{
    private const int BytesPerRecord = 16;
    private const int RecordOverhead = 12;
    private const int ChunkSize = 64 << 10;

    public static MemoryImage Load(string path) => Parse(InputFile.ReadLarge(path).Span, path);

    /// <param name="content">The file's bytes, in any Unicode form.</param>
    /// <param name="name">What to call the file in an error.</param>
    public static MemoryImage Parse(ReadOnlySpan<byte> content, string name)
    {
        // These files run to megabytes and are nearly always ASCII, which is read in place.
        var plain = !content.ContainsAnyExceptInRange((byte)1, (byte)0x7F);
        return new IntelHexReader(name).Read(plain ? content : Encoding.UTF8.GetBytes(TextInput.Decode(content, name)));
    }

    /// <summary>Whether a file starts as Intel HEX does.</summary>
    public static bool Matches(ReadOnlySpan<byte> content)
    {
        // Dropping zeros and byte-order marks turns the start of any Unicode form into ASCII.
        Span<char> start = stackalloc char[4096];
        var length = 0;
        foreach (var value in content[..Math.Min(content.Length, start.Length)])
        {
            if (value != 0 && (length > 0 || value < 0x80))
            {
                start[length++] = (char)value;
            }
        }

        ReadOnlySpan<char> text = start[..length];
        foreach (var range in text.SplitAny('\r', '\n'))
        {
            if (text[range].Trim() is [var first, ..] line && !IntelHexReader.StartsComment(first))
            {
                return first == ':'
                    && line.Length >= 11
                    && uint.TryParse(line[1..9], NumberStyles.AllowHexSpecifier, null, out _);
            }
        }

        return false;
    }

    public static void Save(string path, MemoryImage image) => AtomicFile.Write(path, image, Write);

    /// <summary>The file's bytes: upper case, 16 bytes a record, linear addresses and LF, as imgtool writes it.</summary>
    public static byte[] Format(MemoryImage image)
    {
        using var text = new MemoryStream();
        Write(text, image);
        return text.ToArray();
    }

    private static void Write(Stream output, MemoryImage image)
    {
        var text = new BufferWriter(ChunkSize + 256);
        Span<byte> number = stackalloc byte[4];
        long page = image.End > 0x10000 ? -1 : 0;
        foreach (var segment in image.Segments)
        {
            var address = segment.Address;
            for (var rest = segment.Data.Span; !rest.IsEmpty;)
            {
                if (address >> 16 != page)
                {
                    page = address >> 16;
                    BinaryPrimitives.WriteUInt32BigEndian(number, address);
                    WriteRecord(text, IntelHexRecord.LinearAddress, 0, number[..2]);
                }

                var length = Math.Min(Math.Min(BytesPerRecord, rest.Length), 0x10000 - (ushort)address);
                WriteRecord(text, IntelHexRecord.Data, (ushort)address, rest[..length]);
                rest = rest[length..];
                address += (uint)length;
                if (text.Length >= ChunkSize)
                {
                    output.Write(text.Written);
                    text.Truncate(0);
                }
            }
        }

        if (image.EntryPoint is { } entry)
        {
            BinaryPrimitives.WriteUInt32BigEndian(number, entry);
            WriteRecord(text, IntelHexRecord.LinearStart, 0, number);
        }

        WriteRecord(text, IntelHexRecord.End, 0, []);
        output.Write(text.Written);
    }

    private static void WriteRecord(BufferWriter text, IntelHexRecord type, ushort offset, ReadOnlySpan<byte> data)
    {
        Span<byte> record = stackalloc byte[BytesPerRecord + 5];
        record = record[..(data.Length + 5)];
        record[0] = (byte)data.Length;
        BinaryPrimitives.WriteUInt16BigEndian(record[1..], offset);
        record[3] = (byte)type;
        data.CopyTo(record[4..]);
        record[^1] = IntelHexReader.Checksum(record[..^1]);

        var line = text.Reserve((2 * data.Length) + RecordOverhead);
        line[0] = (byte)':';
        HexDigits.Encode(record, line[1..]);
        line[^1] = (byte)'\n';
    }
}
