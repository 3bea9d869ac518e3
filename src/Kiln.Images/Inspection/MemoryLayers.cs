using Kiln.Core;

namespace Kiln.Images;

/// <summary>Files that stand for a stretch of flash, in which images and other data lie side by side.</summary>
internal static class MemoryLayers
{
    public const string FlashImage = "flash-image";

    private const int SlotAlignment = 0x200;
    private const int SectorSize = 0x1000;
    private const int MaxRangesShown = 16;

    public static bool IsFlashImage(ReadOnlySpan<byte> content) =>
        TelinkImage.IsBootable(content) || FindImage(content, 0, 0) >= 0;

    public static void DescribeFlashImage(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        layer.Format = TelinkImage.IsBootable(content.Span) ? "telink-flash-image" : FlashImage;
        DescribeContents(layer, MemoryImage.FromBytes(0, content));
    }

    public static void DescribeElf(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var elf = ElfImage.Parse(content, layer.Name);
        layer.Text(
            "machine",
            elf.Machine switch
            {
                3 => "x86",
                40 => "Arm",
                62 => "x86-64",
                183 => "AArch64",
                243 => "RISC-V",
                var other => $"{other}",
            }
        );
        DescribeMemory(layer, elf.Memory);
    }

    public static void DescribeHex(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var memory = IntelHex.Parse(content.Span, layer.Name);
        DescribeMemory(layer, memory);
        DescribeContents(layer, memory);
    }

    private static void DescribeMemory(LayerBuilder layer, MemoryImage memory)
    {
        var ranges = memory
            .Segments.Take(MaxRangesShown)
            .Select(segment => $"0x{segment.Address:X8}-0x{segment.End - 1:X8}");
        var hidden = memory.Segments.Count - MaxRangesShown;
        layer.Hex("entry point", memory.EntryPoint);
        layer.Count("loaded bytes", memory.Size);
        layer.Text("ranges", string.Join(", ", ranges) + (hidden > 0 ? $" and {hidden:N0} more" : ""));
    }

    private static void DescribeContents(LayerBuilder layer, MemoryImage memory)
    {
        long done = 0;
        foreach (var segment in Blocks(memory))
        {
            while (FindImage(segment.Data.Span, segment.Address, OffsetOf(done, segment)) is var offset and >= 0)
            {
                var start = (long)segment.Address + offset;
                DescribeOther(layer, segment, done, start);

                // An image can span gaps, where a tool left out erased bytes.
                var (stated, longest) = StatedLengths(segment.Data.Span[offset..]);
                var bytes =
                    segment.End - start >= longest
                        ? segment.Data[offset..]
                        : memory.Slice(start, start + longest).Flatten();
                var length = ImageLength(bytes) ?? (int)Math.Min(stated, bytes.Length);
                layer.Child($"at 0x{start:X}", bytes[..length]);
                done = start + length;
            }

            DescribeOther(layer, segment, done, segment.End);
        }
    }

    // Linkers leave small gaps between sections, which do not make separate things.
    private static IEnumerable<MemorySegment> Blocks(MemoryImage memory)
    {
        List<MemorySegment> near = [];
        for (var index = 0; index < memory.Segments.Count; index++)
        {
            near.Add(memory.Segments[index]);
            if (index + 1 == memory.Segments.Count || memory.Segments[index + 1].Address - near[^1].End > SlotAlignment)
            {
                yield return new MemorySegment(near[0].Address, MemoryImage.FromSegments(near, memory.Name).Flatten());
                near.Clear();
            }
        }
    }

    // A partition starts on a sector, and the one before it nearly always ends with erased bytes.
    private static void DescribeOther(LayerBuilder layer, MemorySegment segment, long from, long to)
    {
        const int ErasedRun = 256;
        int start = OffsetOf(from, segment),
            end = (int)(to - segment.Address);
        while (start < end && segment.Data.Span[start..end].IndexOfAnyExcept((byte)0xFF) is var skipped and >= 0)
        {
            start += skipped;
            var stop = start + SectorSize - (int)((segment.Address + start) % SectorSize);
            while (
                stop < end && segment.Data.Span[Math.Max(start, stop - ErasedRun)..stop].ContainsAnyExcept((byte)0xFF)
            )
            {
                stop += SectorSize;
            }

            var part = segment.Data[start..Math.Min(stop, end)];
            layer.Child(
                $"at 0x{segment.Address + start:X}",
                part,
                Inspector.Formats.Where(format => format.FillsPartition)
            );
            start += part.Length;
        }
    }

    // A bootloader holds the magic number as a constant, so the rest of the header must look right too.
    private static int FindImage(ReadOnlySpan<byte> content, uint address, int from)
    {
        // The data's first byte may be anywhere; later ones must be where a slot can start.
        int Next(int at) => at + SlotAlignment - (int)((address + at) % SlotAlignment);
        for (var at = from; at + McubootHeader.Length <= content.Length; at = Next(at))
        {
            if (
                McubootImage.Matches(content[at..])
                && content[(at + 28)..] is [0, 0, 0, 0, ..]
                && StatedLengths(content[at..]).Stated is > McubootHeader.Length and < MemoryImage.MaxFilledBytes
            )
            {
                return at;
            }
        }

        return -1;
    }

    // The header gives the length up to the plain TLVs, which add at most 64 KiB.
    private static (long Stated, long Longest) StatedLengths(ReadOnlySpan<byte> image)
    {
        var reader = new BufferReader(image);
        var header = McubootHeader.Read(ref reader);
        var stated = (long)header.HeaderSize + header.ImageSize + header.ProtectedTlvSize;
        return (stated, stated + ushort.MaxValue);
    }

    private static int OffsetOf(long address, MemorySegment segment) =>
        (int)Math.Clamp(address - segment.Address, 0, segment.Data.Length);

    private static int? ImageLength(ReadOnlyMemory<byte> content)
    {
        try
        {
            return McubootImage.Parse(content, "").Bytes.Length;
        }
        catch (DamagedDataException)
        {
            return null;
        }
    }
}
