using Kiln.Core;

namespace Kiln.Images;

/// <summary>The contents of a sparse 32-bit address space. Gaps take no memory.</summary>
public sealed class MemoryImage
{
    /// <summary>How many bytes of gaps <see cref="ToBinary"/> fills before it refuses.</summary>
    public const int MaxFilledBytes = 64 << 20;

    internal const long AddressSpace = 1L << 32;

    private MemoryImage(string name, IReadOnlyList<MemorySegment> segments, uint? entryPoint)
    {
        Name = name;
        Segments = segments;
        EntryPoint = entryPoint;
    }

    /// <summary>What errors call this image: usually its file.</summary>
    public string Name { get; }

    /// <summary>In ascending order. None is empty, and no two touch.</summary>
    public IReadOnlyList<MemorySegment> Segments { get; }

    public uint? EntryPoint { get; }

    public bool IsEmpty => Segments.Count == 0;

    /// <summary>The lowest address, or 0 for an empty image.</summary>
    public uint Start => IsEmpty ? 0 : Segments[0].Address;

    /// <summary>The address after the highest byte, or 0 for an empty image.</summary>
    public long End => IsEmpty ? 0 : Segments[^1].End;

    /// <summary>The number of bytes, without the gaps.</summary>
    public long Size => Segments.Sum(segment => (long)segment.Data.Length);

    // One sound segment skips the sorting, whose first use costs a short command more than its work.
    public static MemoryImage FromBytes(uint address, ReadOnlyMemory<byte> data, string name = "the image") =>
        data.IsEmpty || (long)address + data.Length > AddressSpace
            ? FromSegments([new MemorySegment(address, data)], name)
            : new(name, new MemorySegment[] { new(address, data) }, null);

    /// <summary>Takes segments in any order, and refuses any that overlap.</summary>
    public static MemoryImage FromSegments(IEnumerable<MemorySegment> segments, string name, uint? entryPoint = null) =>
        new(name, Join(segments.Select(segment => (name, segment))), entryPoint);

    /// <summary>
    /// Joins images, and throws <see cref="OverlapException"/> if two claim one address, even with equal bytes. The
    /// entry point is that of the first image that has one.
    /// </summary>
    public static MemoryImage Merge(params IReadOnlyList<MemoryImage> images) =>
        new(
            string.Join(" + ", images.Select(image => image.Name)),
            Join(images.SelectMany(image => image.Segments.Select(segment => (image.Name, segment)))),
            images.Select(image => image.EntryPoint).FirstOrDefault(entry => entry is not null)
        );

    /// <summary>The part from <paramref name="start"/> up to but without <paramref name="end"/>.</summary>
    public MemoryImage Slice(long start, long end) =>
        new(
            Name,
            [
                .. from segment in Segments
                let low = Math.Max(start, segment.Address)
                let high = Math.Min(end, segment.End)
                where low < high
                select new MemorySegment(
                    (uint)low,
                    segment.Data.Slice((int)(low - segment.Address), (int)(high - low))
                ),
            ],
            EntryPoint >= start && EntryPoint < end ? EntryPoint : null
        );

    /// <summary>Everything from <see cref="Start"/> to <see cref="End"/>, with the gaps filled.</summary>
    public byte[] ToBinary(byte fill = 0xFF)
    {
        if (End - Start - Size > MaxFilledBytes)
        {
            var (before, after) = Segments.Zip(Segments.Skip(1)).MaxBy(pair => pair.Second.Address - pair.First.End);
            throw new InputException(
                $"{Name} has a gap from 0x{before.End:X8} to 0x{after.Address:X8}, and a flat binary of it would be "
                    + $"{End - Start:N0} bytes. Leave out the far-away data, such as a UICR record."
            );
        }

        var binary = GC.AllocateUninitializedArray<byte>((int)(End - Start));
        binary.AsSpan().Fill(fill);
        foreach (var segment in Segments)
        {
            segment.Data.CopyTo(binary.AsMemory((int)(segment.Address - Start)));
        }

        return binary;
    }

    /// <summary>As <see cref="ToBinary"/>, without a copy where there is no gap.</summary>
    internal ReadOnlyMemory<byte> Flatten() => Segments is [var only] ? only.Data : ToBinary();

    private static List<MemorySegment> Join(IEnumerable<(string Owner, MemorySegment Segment)> owned)
    {
        var parts = owned.Where(part => !part.Segment.Data.IsEmpty).OrderBy(part => part.Segment.Address).ToList();
        List<MemorySegment> joined = [],
            run = [];
        for (var index = 0; index < parts.Count; index++)
        {
            var (owner, segment) = parts[index];
            if (segment.End > AddressSpace)
            {
                throw new InputException(
                    $"{owner} has {segment.Data.Length:N0} bytes at 0x{segment.Address:X8}, which end beyond 32 bits."
                );
            }

            var next = index + 1 < parts.Count ? parts[index + 1].Segment.Address : long.MaxValue;
            if (next < segment.End)
            {
                var other = parts[index + 1];
                throw new OverlapException(owner, other.Owner, (uint)next, Math.Min(segment.End, other.Segment.End));
            }

            run.Add(segment);
            if (next > segment.End)
            {
                joined.Add(run.Count == 1 ? segment : new(run[0].Address, Bytes.Join([.. run.Select(s => s.Data)])));
                run.Clear();
            }
        }

        return joined;
    }
}
