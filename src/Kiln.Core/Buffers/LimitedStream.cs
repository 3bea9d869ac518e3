using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Reads a stream whose length is unknown, or stated by a header that may lie.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class LimitedStream
{
    /// <summary>Null if there is more than the limit.</summary>
    public static byte[]? ReadAll(Stream source, int limit)
    {
        var all = new BufferWriter();
        var chunk = new byte[1 << 14];
        while (source.Read(chunk) is var read and > 0)
        {
            if (read > limit - all.Length)
            {
                return null;
            }

            all.WriteBytes(chunk.AsSpan(0, read));
        }

        return all.ToArray();
    }
}
