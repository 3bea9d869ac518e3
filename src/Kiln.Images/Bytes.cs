namespace Kiln.Images;

internal static class Bytes
{
    public static byte[] Join(params IReadOnlyList<ReadOnlyMemory<byte>> parts) => JoinWithRoom(0, parts);

    /// <summary>The parts, and after them <paramref name="room"/> zeros.</summary>
    public static byte[] JoinWithRoom(int room, params IReadOnlyList<ReadOnlyMemory<byte>> parts)
    {
        var joined = GC.AllocateUninitializedArray<byte>(parts.Sum(part => part.Length) + room);
        var rest = joined.AsMemory();
        foreach (var part in parts)
        {
            part.CopyTo(rest);
            rest = rest[part.Length..];
        }

        rest.Span.Clear();
        return joined;
    }

    public static byte[] Repeat(byte value, int count)
    {
        var bytes = new byte[count];
        bytes.AsSpan().Fill(value);
        return bytes;
    }

    public static int AlignUp(int value, int alignment) => (value + alignment - 1) / alignment * alignment;
}
