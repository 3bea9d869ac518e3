using Kiln.Core;

namespace Kiln.Images;

internal static class Bytes
{
    public static byte[] Join(params IReadOnlyList<ReadOnlyMemory<byte>> parts)
    {
        var joined = GC.AllocateUninitializedArray<byte>(parts.Sum(part => part.Length));
        CopyAll(parts, joined);
        return joined;
    }

    /// <summary>The parts, and after them <paramref name="room"/> zeros.</summary>
    public static Memory<byte> JoinWithRoom(int room, params IReadOnlyList<ReadOnlyMemory<byte>> parts)
    {
        var joined = LargeBuffers.Take(parts.Sum(part => part.Length) + room);
        CopyAll(parts, joined.Span);
        joined.Span[^room..].Clear();
        return joined;
    }

    public static byte[] Repeat(byte value, int count)
    {
        var bytes = new byte[count];
        bytes.AsSpan().Fill(value);
        return bytes;
    }

    public static int AlignUp(int value, int alignment) => (value + alignment - 1) / alignment * alignment;

    private static void CopyAll(IReadOnlyList<ReadOnlyMemory<byte>> parts, Span<byte> target)
    {
        foreach (var part in parts)
        {
            part.Span.CopyTo(target);
            target = target[part.Length..];
        }
    }
}
