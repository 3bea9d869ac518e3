using System.Buffers;
using System.ComponentModel;
using System.Text;
using System.Text.Unicode;

namespace Kiln.Core;

/// <summary>The one place that turns a text file into a string: any Unicode form in, LF line ends out.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class TextInput
{
    public const int DefaultLimit = 16 << 20;

    public static string Read(string path, int limit = DefaultLimit) => Decode(InputFile.ReadBytes(path, limit), path);

    /// <param name="name">What to call the text in an error.</param>
    public static string Decode(ReadOnlySpan<byte> bytes, string name)
    {
        var text = WideEncodingOf(bytes) is { } wide ? DecodeWide(bytes, wide, name) : DecodeUtf8(bytes, name);
        return text.TrimStart('\uFEFF').Replace("\r\n", "\n").Replace('\r', '\n');
    }

    // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
    private static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(bigEndian: false, false, throwOnInvalidCharacters: true),
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, false, throwOnInvalidCharacters: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(
                bigEndian: false,
                false,
                throwOnInvalidBytes: true
            ),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(
                bigEndian: true,
                false,
                throwOnInvalidBytes: true
            ),
            _ => null,
        };

    private static string DecodeWide(ReadOnlySpan<byte> bytes, Encoding encoding, string name)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            throw new InputException(
                $"{name} starts like {encoding.WebName} text but is not. Save it as UTF-8.",
                error
            );
        }
    }

    private static string DecodeUtf8(ReadOnlySpan<byte> bytes, string name)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var offset = 0;
        while (Rune.DecodeFromUtf8(bytes[offset..], out _, out var length) == OperationStatus.Done)
        {
            offset += length;
        }

        throw InputException.At(
            name,
            bytes[..offset].Count((byte)'\n') + 1,
            $"byte 0x{bytes[offset]:X2} is not UTF-8, and Kiln does not guess code pages. Save the file as UTF-8."
        );
    }
}
