using System.ComponentModel;
using System.Runtime.InteropServices;

namespace Kiln.Core;

/// <summary>Reads a file that a user named, with a size limit and errors that name it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class InputFile
{
    public const int DefaultLimit = 256 << 20;

    public static byte[] ReadBytes(string path, int limit = DefaultLimit) => ReadAfterGap(path, 0, limit);

    /// <summary>The file after <paramref name="gap"/> zeros, so that a header can be put before it without a copy.</summary>
    public static byte[] ReadAfterGap(string path, int gap, int limit = DefaultLimit)
    {
        var content = Read(path, gap, limit, length => GC.AllocateUninitializedArray<byte>(length));
        return MemoryMarshal.TryGetArray<byte>(content, out var part) && part.Count == part.Array!.Length
            ? part.Array
            : content.ToArray();
    }

    /// <summary>As <see cref="ReadAfterGap"/>, and faster for a file of a megabyte or more.</summary>
    public static Memory<byte> ReadLarge(string path, int gap = 0) => Read(path, gap, DefaultLimit, LargeBuffers.Take);

    private static Memory<byte> Read(string path, int gap, int limit, Func<int, Memory<byte>> allocate)
    {
        if (Directory.Exists(path))
        {
            throw new InputException($"{path} is a folder, but a file is needed.");
        }

        try
        {
            using var stream = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete,
                0
            );
            if (stream.CanSeek && stream.Length is var length and > 0)
            {
                return length <= limit
                    ? ReadSized(stream, gap, allocate(gap + (int)length))
                    : throw TooLarge(path, limit);
            }

            // Pipes and devices do not know their length.
            return (byte[])[.. new byte[gap], .. LimitedStream.ReadAll(stream, limit) ?? throw TooLarge(path, limit)];
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path} does not exist.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"Cannot read '{path}': {error.Message}", error);
        }
    }

    private static Memory<byte> ReadSized(FileStream stream, int gap, Memory<byte> buffer)
    {
        buffer.Span[..gap].Clear();
        return buffer[..(gap + stream.ReadAtLeast(buffer.Span[gap..], buffer.Length - gap, throwOnEndOfStream: false))];
    }

    private static InputException TooLarge(string path, int limit) =>
        new($"{path} is larger than {limit:N0} bytes, the limit for this kind of file.");
}
