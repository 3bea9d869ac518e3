namespace Kiln.Core;

/// <summary>Reads a file that a user named, with a size limit and errors that name it.</summary>
public static class InputFile
{
    public const int DefaultLimit = 256 << 20;

    public static byte[] ReadBytes(string path, int limit = DefaultLimit)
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
                ? ReadSized(stream, path, limit)
                : ReadUnsized(stream, path, limit);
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

    private static byte[] ReadSized(FileStream stream, string path, int limit)
    {
        var length = stream.Length;
        var bytes = length <= limit ? GC.AllocateUninitializedArray<byte>((int)length) : throw TooLarge(path, limit);
        var read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return read == bytes.Length ? bytes : bytes[..read];
    }

    // Pipes and devices do not know their length.
    private static byte[] ReadUnsized(FileStream stream, string path, int limit)
    {
        var collected = new BufferWriter();
        var chunk = new byte[1 << 16];
        while (stream.Read(chunk) is var read and > 0)
        {
            collected.WriteBytes(
                read <= limit - collected.Length ? chunk.AsSpan(0, read) : throw TooLarge(path, limit)
            );
        }

        return collected.ToArray();
    }

    private static InputException TooLarge(string path, int limit) =>
        new($"{path} is larger than {limit:N0} bytes, the limit for this kind of file.");
}
