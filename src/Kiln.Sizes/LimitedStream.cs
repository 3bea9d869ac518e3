namespace Kiln.Sizes;

internal static class LimitedStream
{
    /// <summary>Null if there is more than the limit, whatever length the stream's header claimed.</summary>
    public static byte[]? ReadAll(Stream source, int limit)
    {
        using var all = new MemoryStream();
        var chunk = new byte[1 << 14];
        while (source.Read(chunk) is var read and > 0)
        {
            if (read > limit - all.Length)
            {
                return null;
            }

            all.Write(chunk, 0, read);
        }

        return all.ToArray();
    }
}
