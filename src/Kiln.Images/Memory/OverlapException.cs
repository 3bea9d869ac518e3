using Kiln.Core;

namespace Kiln.Images;

/// <summary>Two images claim the addresses from <paramref name="start"/> up to <paramref name="end"/>.</summary>
public sealed class OverlapException(string first, string second, uint start, long end)
    : KilnException(
        $"{first} and {second} overlap in the {end - start:N0} bytes from 0x{start:X8} to 0x{end - 1:X8}. "
            + "Check that each was linked for its own partition."
    )
{
    public uint Start { get; } = start;

    public long End { get; } = end;
}
