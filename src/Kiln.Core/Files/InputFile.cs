namespace Kiln.Core;

/// <summary>Reads a file that a user named, with a size limit and errors that name it.</summary>
public static class InputFile
{
    public const int DefaultLimit = 256 << 20;

    public static byte[] ReadBytes(string path, int limit = DefaultLimit) => ReadAfterGap(path, 0, limit);

    /// <summary>The file after <paramref name="gap"/> zeros, so that a header can be put before it without a copy.</summary>
    public static byte[] ReadAfterGap(string path, int gap, int limit = DefaultLimit)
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
            return stream.CanSeek && stream.Length > 0
                ? ReadSized(stream, path, gap, limit)
                : ReadUnsized(stream, path, gap, limit);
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

    private static byte[] ReadSized(FileStream stream, string path, int gap, int limit)
    {
        var length = stream.Length;
        var bytes =
            length <= limit ? GC.AllocateUninitializedArray<byte>(gap + (int)length) : throw TooLarge(path, limit);
        bytes.AsSpan(0, gap).Clear();
        var end = gap + stream.ReadAtLeast(bytes.AsSpan(gap), (int)length, throwOnEndOfStream: false);
        return end == bytes.Length ? bytes : bytes[..end];
    }

    // Pipes and devices do not know their length.
    private static byte[] ReadUnsized(FileStream stream, string path, int gap, int limit)
    {
        var collected = new BufferWriter();
        collected.Fill(0, gap);
        var chunk = new byte[1 << 16];
        while (stream.Read(chunk) is var read and > 0)
        {
            collected.WriteBytes(
                read <= limit - (collected.Length - gap) ? chunk.AsSpan(0, read) : throw TooLarge(path, limit)
            );
        }

        return collected.ToArray();
    }

    private static InputException TooLarge(string path, int limit) =>
        new($"{path} is larger than {limit:N0} bytes, the limit for this kind of file.");
}
