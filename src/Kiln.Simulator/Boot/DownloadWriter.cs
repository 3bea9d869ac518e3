using Kiln.Boards;
using Kiln.Core;
using Kiln.Flashing;
using Kiln.Images;
using Kiln.Matter.Bdx;

namespace Kiln.Simulator;

/// <summary>
/// Unwraps an OTA file as it arrives, and writes the application into a slot. Like the real devices, it leaves the
/// judging of the image to the bootloader.
/// </summary>
internal sealed class DownloadWriter(Slot slot, OtaPayload form)
{
    private const int PrefixLength = 16;
    private const int MaxHeaders = 4096;

    private readonly BufferWriter _headers = new();
    private (long Start, long End)? _image;
    private long _received,
        _total = long.MaxValue;

    public double Share => (double)_received / _total;

    public void Write(ReadOnlySpan<byte> block)
    {
        var at = _received;
        _received += block.Length;
        if (_image is null)
        {
            _headers.WriteBytes(block);
            _image = Locate(_headers.Written);
            Require(_image is not null || _received < MaxHeaders, "its headers have no end");
            block = _headers.Written;
            at = 0;
        }

        if (
            _image is var (start, end)
            && Math.Max(start, at) is var from
            && Math.Min(end, _received) is var to
            && from < to
        )
        {
            slot.Write(from - start, block[(int)(from - at)..(int)(to - at)]);
        }
    }

    private static void Require(bool holds, string otherwise) =>
        BdxException.ThrowUnless(holds, BdxStatus.BadMessageContents, $"the file is refused: {otherwise}");

    /// <summary>Where in the file the application lies; null until the headers are whole.</summary>
    private (long, long)? Locate(ReadOnlySpan<byte> received)
    {
        var reader = new BufferReader(received);
        var (magic, total) = (reader.ReadUInt32(), reader.ReadUInt64());
        reader.Skip(reader.ReadUInt32());
        var contents = form == OtaPayload.Image ? default : reader.ReadBytes(reader.ReadUInt16());
        Require(
            received.Length < PrefixLength || (magic == OtaImage.Magic && total < int.MaxValue),
            "it is not an OTA file"
        );
        if (reader.Failed)
        {
            return null;
        }

        _total = (long)total;
        var (start, size) = form == OtaPayload.Image ? (0, _total - reader.Position) : Application(contents);
        BdxException.ThrowUnless(
            size <= slot.Room,
            BdxStatus.LengthTooLarge,
            $"the image has {size:N0} bytes, more than the slot"
        );
        return (reader.Position + start, reader.Position + start + size);
    }

    private static (long Start, long Size) Application(ReadOnlySpan<byte> contents)
    {
        var entries = (SmpMap.Decode(contents.ToArray())?["img"] as object?[] ?? []).OfType<SmpMap>().ToList();
        var index = entries.FindIndex(entry => entry.Number("id") == MultiImage.Application);
        Require(
            index >= 0 && entries.TrueForAll(entry => entry.Number("size") is >= 0 and < int.MaxValue),
            "it is not a multi-image file with an application"
        );
        return (entries.Take(index).Sum(entry => entry.Number("size")!.Value), entries[index].Number("size")!.Value);
    }
}
