using System.Formats.Cbor;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>One image of Nordic's multi-image file: 0 is the application, 1 the network core, 2 the Wi-Fi patch.</summary>
/// <param name="Id">Which of the device's images this is; see the constants of <see cref="MultiImage"/>.</param>
public sealed record MultiImageEntry(int Id, ReadOnlyMemory<byte> Data);

/// <summary>Nordic's dfu_multi_image.bin: a length, a CBOR list of ids and sizes, and the images.</summary>
public static class MultiImage
{
    public const int Application = 0;
    public const int NetworkCore = 1;

    /// <summary>On a device without a network-core image, the Wi-Fi patch has id 1 instead.</summary>
    public const int WifiPatch = 2;

    private const int MaxImages = 256;
    private const int MaxAlignment = 4096;

    public static bool Matches(ReadOnlySpan<byte> content) =>
        content is [_, _, 0xA1 or 0xBF, 0x63, (byte)'i', (byte)'m', (byte)'g', ..];

    /// <param name="alignment">Each image starts at a multiple of this. The padding counts in the stated sizes.</param>
    public static byte[] Create(IReadOnlyList<MultiImageEntry> images, int alignment = 1)
    {
        var problem =
            alignment is < 1 or > MaxAlignment ? $"an alignment of 1 to {MaxAlignment}, not {alignment}"
            : images.Count is 0 or > MaxImages ? $"1 to {MaxImages} images, not {images.Count}"
            : images.CountBy(image => image.Id).FirstOrDefault(id => id.Value > 1) is { Value: > 1 } twice
                ? $"one image for each id, but {twice.Key} has {twice.Value}"
            : images.FirstOrDefault(image => image.Data.IsEmpty) is { } empty
                ? $"data in each image, but {empty.Id} is empty"
            : null;
        if (problem is not null)
        {
            throw new InputException($"A multi-image file needs {problem}.");
        }

        int SizeOf(int index) => Bytes.AlignUp(images[index].Data.Length, index == images.Count - 1 ? 1 : alignment);
        var header = Header(images.Select((image, index) => (image.Id, SizeOf(index))).ToList());
        var headerSize = Bytes.AlignUp(2 + header.Length, alignment) - 2;
        var file = new BufferWriter(2 + headerSize + Enumerable.Range(0, images.Count).Sum(SizeOf));
        file.WriteUInt16((ushort)headerSize);
        file.WriteBytes(header);
        file.Fill(0xFF, headerSize - header.Length);
        for (var index = 0; index < images.Count; index++)
        {
            file.WriteBytes(images[index].Data.Span);
            file.Fill(0xFF, SizeOf(index) - images[index].Data.Length);
        }

        return file.ToArray();
    }

    public static IReadOnlyList<MultiImageEntry> Parse(ReadOnlyMemory<byte> content, string name)
    {
        var reader = new BufferReader(content.Span);
        var listed = ReadHeader(reader.ReadBytes(reader.ReadUInt16()).ToArray())
            ?? throw new DamagedDataException(
                $"{name} does not start with a multi-image header that lists 1 to {MaxImages} images by id and size."
            );
        var stated = listed.Sum(image => (long)image.Size);
        if (stated != reader.Remaining)
        {
            throw new DamagedDataException(
                $"{name} lists {stated:N0} bytes of images, but holds {reader.Remaining:N0}. Copy or build it again."
            );
        }

        List<MultiImageEntry> images = [];
        foreach (var (id, size) in listed)
        {
            images.Add(new MultiImageEntry(id, content.Slice(reader.Position, size)));
            reader.Skip(size);
        }

        return images;
    }

    // The device's parser needs the keys in this order.
    private static byte[] Header(List<(int Id, int Size)> images)
    {
        var cbor = new CborWriter();
        cbor.WriteStartMap(1);
        cbor.WriteTextString("img");
        cbor.WriteStartArray(images.Count);
        foreach (var (id, size) in images)
        {
            cbor.WriteStartMap(2);
            cbor.WriteTextString("id");
            cbor.WriteInt32(id);
            cbor.WriteTextString("size");
            cbor.WriteInt32(size);
            cbor.WriteEndMap();
        }

        cbor.WriteEndArray();
        cbor.WriteEndMap();
        return cbor.Encode();
    }

    private static List<(int Id, int Size)>? ReadHeader(byte[] header)
    {
        var cbor = new CborReader(header, CborConformanceMode.Lax);
        CborReader After(string key) => cbor.ReadTextString() == key ? cbor : throw new CborContentException(key);
        List<(int, int)> images = [];
        try
        {
            cbor.ReadStartMap();
            After("img").ReadStartArray();
            while (cbor.PeekState() != CborReaderState.EndArray)
            {
                cbor.ReadStartMap();
                images.Add((After("id").ReadInt32(), checked((int)After("size").ReadUInt32())));
                cbor.ReadEndMap();
            }
        }
        catch (Exception error) when (error is CborContentException or InvalidOperationException or OverflowException)
        {
            return null;
        }

        return images.Count is > 0 and <= MaxImages ? images : null;
    }
}
