using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>Keeps an image off the partitions that make a device unique.</summary>
internal static class ProtectedData
{
    private const int Page = 4096;

    private static readonly byte[] Padding = [.. Enumerable.Repeat((byte)0xFF, 256)];

    public static MemoryImage Without(this MemoryImage memory, FlashRange range) =>
        MemoryImage.FromSegments(
            [.. memory.Slice(0, range.Address).Segments, .. memory.Slice(range.End, 1L << 32).Segments],
            memory.Name
        );

    public static MemoryImage Within(this MemoryImage memory, FlashRange range) =>
        memory.Slice(range.Address, range.End);

    /// <summary>The whole range, with erased bytes where the image has none.</summary>
    public static byte[] Filled(this MemoryImage memory, FlashRange range)
    {
        var bytes = new byte[range.Size];
        Array.Fill(bytes, (byte)0xFF);
        foreach (var segment in memory.Within(range).Segments)
        {
            segment.Data.CopyTo(bytes.AsMemory((int)(segment.Address - range.Address)));
        }

        return bytes;
    }

    /// <summary>
    /// The SDK merges factory data into the file to flash. That must not replace what a board has been given.
    /// </summary>
    public static MemoryImage LeaveOut(
        MemoryImage memory,
        Firmware firmware,
        IEnumerable<ProtectedArea> areas,
        List<string> warnings
    )
    {
        var whole = memory;
        foreach (var range in areas.Select(area => area.Range).Where(range => !whole.Within(range).IsEmpty))
        {
            if (firmware.Release is null && CodeReaches(range, whole, firmware))
            {
                throw new FlashRefusedException(
                    $"{memory.Name} runs into {range} of {firmware.Board!.Name}. Flash its release, which knows its "
                        + "own layout, or build it for this one."
                );
            }

            if (whole.Filled(range).AsSpan().ContainsAnyExcept((byte)0xFF))
            {
                warnings.Add($"The image has data for {range}. It is left out, so the board keeps its own.");
            }

            memory = memory.Without(range);
        }

        return memory;
    }

    // A bare file may have been linked for another layout, and then cutting it would cut its code. A merged BIN file
    // reaches the partition too, but with padding.
    private static bool CodeReaches(FlashRange range, MemoryImage memory, Firmware firmware) =>
        range.Address > 0
        && memory.Slice(range.Address - 1, range.Address + 1).Size == 2
        && !firmware.Protected.Any(other => other.Range.Contains(range.Address - 1))
        && memory.Slice(Math.Max(0, range.Address - Page), range.Address).Segments[^1].Data.Span.IndexOf(Padding) < 0;
}
