using System.Runtime.InteropServices;

namespace Kiln.Core;

/// <summary>
/// Memory for a whole firmware image. Touching fresh memory a page at a time costs more than hashing it, so on Linux it is
/// cut from blocks that the kernel may back with huge pages.
/// </summary>
public static class LargeBuffers
{
    private const int HugePage = 2 << 20;
    private const int BlockSize = 4 * HugePage;
    private const int Worthwhile = 256 << 10;
    private const int AdviseHugePages = 14;

    private static readonly Lock Gate = new();
    private static Memory<byte> _unused;

    /// <summary>The caller must fill all of it. It is collected like any array, once its whole block is unused.</summary>
    public static Memory<byte> Take(int length)
    {
        if (!OperatingSystem.IsLinux() || length < Worthwhile || length > Array.MaxLength - (2 * HugePage))
        {
            return GC.AllocateUninitializedArray<byte>(length);
        }

        if (length > BlockSize / 2)
        {
            return NewBlock((length + HugePage - 1) & -HugePage)[..length];
        }

        lock (Gate)
        {
            var block = length <= _unused.Length ? _unused : NewBlock(BlockSize);
            _unused = block[length..];
            return block[..length];
        }
    }

    private static Memory<byte> NewBlock(int length)
    {
        var array = GC.AllocateUninitializedArray<byte>(length + HugePage, pinned: true);
        var address = Marshal.UnsafeAddrOfPinnedArrayElement(array, 0);
        var skipped = (int)(-address & (HugePage - 1));
        // Only advice: where it is refused, the memory works as usual.
        _ = Advise(address + skipped, (nuint)length, AdviseHugePages);
        return array.AsMemory(skipped, length);
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nuint length, int advice);
}
