using Kiln.Core;

namespace Kiln.Images;

internal static class Bytes
{
    public static byte[] Join(params ReadOnlySpan<ReadOnlyMemory<byte>> parts)
    {
        var joined = GC.AllocateUninitializedArray<byte>(LengthOf(parts));
        CopyAll(parts, joined);
        return joined;
    }

    /// <summary>The parts, and after them <paramref name="room"/> zeros.</summary>
    public static Memory<byte> JoinWithRoom(int room, params ReadOnlySpan<ReadOnlyMemory<byte>> parts)
    {
        var joined = LargeBuffers.Take(LengthOf(parts) + room);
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

    private static int LengthOf(ReadOnlySpan<ReadOnlyMemory<byte>> parts)
    {
        var length = 0;
        foreach (var part in parts)
        {
            length = checked(length + part.Length);
        }

        return length;
    }

    private static void CopyAll(ReadOnlySpan<ReadOnlyMemory<byte>> parts, Span<byte> target)
    {
        foreach (var part in parts)
        {
            part.Span.CopyTo(target);
            target = target[part.Length..];
        }
    }
}
