using System.Buffers.Binary;
using Kiln.Core;
using SharpCompress.Compressors.LZMA;

namespace Kiln.Images;

/// <summary>
/// Raw LZMA and LZMA2 streams. SharpCompress decodes them, and checks each one that Kiln writes. The encoder is Kiln's
/// own, since SharpCompress writes no LZMA2 and cannot set the lc, lp and pb that the bootloaders are built with.
/// </summary>
internal static class Lzma
{
    public const int MaxExpandedSize = 64 << 20;
    public const int MaxDictionarySize = 8 << 20;

    // One step takes far less than the 64 bytes and 273 bytes that these leave below the format's limits.
    private const int ChunkPackedLimit = (1 << 16) - 64;
    private const int ChunkUnpackedLimit = (1 << 21) - LzmaStep.MaxLength;

    /// <summary>A stream with no header and an end marker.</summary>
    public static byte[] Compress(byte[] data, LzmaSettings settings)
    {
        var (model, coder, last) = (
            new LzmaModel(settings, RequireSize(data)),
            new RangeEncoder(),
            LzmaHistory.Initial
        );
        foreach (var (position, history, step) in new LzmaPlanner(data, model, settings.DictionarySize).Steps())
        {
            model.Encode(ref coder, position, history, step);
            last = history.After(step);
        }

        model.Encode(ref coder, data.Length, last, LzmaStep.EndMarker);
        var packed = coder.Finish().ToArray();
        return Checked(packed, Expand(packed, settings, data.Length), data);
    }

    /// <summary>The dictionary's code, the properties and then the chunks, as MCUboot stores them.</summary>
    public static byte[] Compress2(byte[] data, LzmaSettings settings)
    {
        var (model, coder, start) = (new LzmaModel(settings, RequireSize(data)), new RangeEncoder(), 0);
        var stream = new BufferWriter();
        stream.WriteByte(
            (byte)Enumerable.Range(0, 37).First(code => DictionarySizeOf(code) >= settings.DictionarySize)
        );
        stream.WriteByte(settings.PropertiesByte);
        foreach (var (position, history, step) in new LzmaPlanner(data, model, settings.DictionarySize).Steps())
        {
            model.Encode(ref coder, position, history, step);
            var end = position + step.Length;
            if (end == data.Length || coder.Length > ChunkPackedLimit || end - start > ChunkUnpackedLimit)
            {
                // The first chunk resets everything and gives the properties; the others carry on from it.
                var chunk = coder.Finish();
                stream.WriteByte((byte)((start == 0 ? 0xE0 : 0x80) | ((end - start - 1) >> 16)));
                stream.WriteUInt16BigEndian((ushort)(end - start - 1));
                stream.WriteUInt16BigEndian((ushort)(chunk.Length - 1));
                stream.Fill(settings.PropertiesByte, start == 0 ? 1 : 0);
                stream.WriteBytes(chunk);
                (coder, start) = (new RangeEncoder(), end);
            }
        }

        stream.WriteByte(0);
        var packed = stream.ToArray();
        return Checked(packed, Expand2(packed, data.Length), data);
    }

    /// <summary>Null if the stream is damaged or longer than <paramref name="limit"/>.</summary>
    /// <param name="startOnly">Stop at the limit instead.</param>
    public static byte[]? Expand(ReadOnlyMemory<byte> packed, LzmaSettings settings, int limit, bool startOnly = false)
    {
        byte[] properties = [settings.PropertiesByte, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32LittleEndian(properties.AsSpan(1), settings.DictionarySize);
        return Decode(properties, packed, limit, startOnly);
    }

    /// <summary>Null if the stream is damaged or longer than <paramref name="limit"/>.</summary>
    public static byte[]? Expand2(ReadOnlyMemory<byte> packed, int limit) =>
        packed.Span is [< 37 and var code, _, _, ..] && DictionarySizeOf(code) <= MaxDictionarySize
            ? Decode([code], packed[2..], limit, startOnly: false)
            : null;

    private static byte[]? Decode(byte[] properties, ReadOnlyMemory<byte> packed, int limit, bool startOnly)
    {
        var expanded = new BufferWriter();
        var block = new byte[Math.Clamp(limit, 1, 1 << 14)];
        try
        {
            using var stream = LzmaStream.Create(properties, new EndingStream(packed.ToArray()));
            while (!(startOnly && expanded.Length >= limit) && stream.Read(block, 0, block.Length) is var read and > 0)
            {
                expanded.WriteBytes(block.AsSpan(0, read));
                if (expanded.Length > limit)
                {
                    return null;
                }
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // SharpCompress reports damage through internal exception types.
            return null;
        }

        return expanded.ToArray();
    }

    private static int DictionarySizeOf(int code) => (2 | (code & 1)) << ((code / 2) + 11);

    private static byte[] RequireSize(byte[] data) =>
        data.Length <= MaxExpandedSize
            ? data
            : throw new InputException(
                $"The firmware has {data.Length:N0} bytes, but Kiln compresses at most {MaxExpandedSize:N0}."
            );

    private static byte[] Checked(byte[] packed, byte[]? expanded, byte[] original) =>
        expanded is not null && expanded.AsSpan().SequenceEqual(original)
            ? packed
            : throw new InvalidOperationException("The compressed firmware does not expand to the original.");

    /// <summary>Throws at its end, where the decoder would otherwise go on with made-up bytes.</summary>
    private sealed class EndingStream(byte[] bytes) : MemoryStream(bytes, writable: false)
    {
        public override int ReadByte() =>
            base.ReadByte() is var value and >= 0 ? value : throw new EndOfStreamException();
    }
}
