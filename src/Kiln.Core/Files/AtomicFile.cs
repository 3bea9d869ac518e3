using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;

namespace Kiln.Core;

/// <summary>What <see cref="AtomicFile"/> promises beyond a whole file.</summary>
[Flags]
[EditorBrowsable(EditorBrowsableState.Never)]
public enum WriteOptions
{
    None = 0,

    /// <summary>Only the owner can read the file.</summary>
    Secret = 1,

    /// <summary>The file is on the disk before it takes its name, so it survives a power cut.</summary>
    Durable = 2,

    /// <summary>An existing file stays, and the write throws <see cref="FileExistsException"/>.</summary>
    KeepExisting = 4,
}

/// <summary>A write would have replaced a file that must stay.</summary>
public sealed class FileExistsException(string path)
    : KilnException($"{path} already exists, and Kiln does not overwrite it. Move it away or choose another name.");

/// <summary>Writes a file under a temporary name and renames it, so that nobody sees half of it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class AtomicFile
{
    public static void WriteText(string path, string text, WriteOptions options = WriteOptions.None) =>
        Write(path, Encoding.UTF8.GetBytes(text), options);

    public static void Write(string path, ReadOnlySpan<byte> content, WriteOptions options = WriteOptions.None) =>
        Write(path, content, static (stream, bytes) => stream.Write(bytes), options);

    /// <summary>For content that <paramref name="write"/> makes piece by piece from <paramref name="source"/>.</summary>
    public static void Write<T>(
        string path,
        T source,
        Action<Stream, T> write,
        WriteOptions options = WriteOptions.None
    )
        where T : allows ref struct
    {
        var target = path.Length > 0 ? Path.GetFullPath(path) : throw new InputException("The output's name is empty.");
        var temporary = TemporaryNameBeside(target);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(temporary)!);
            using (var stream = new FileStream(temporary, CreationOptions(options)))
            {
                write(stream, source);
                stream.Flush(flushToDisk: options.HasFlag(WriteOptions.Durable));
            }

            // On Unix, a move that must not overwrite looks first and renames later. A hard link leaves no such gap.
            if (
                options.HasFlag(WriteOptions.KeepExisting)
                && !OperatingSystem.IsWindows()
                && Link(CString(temporary), CString(target)) == 0
            )
            {
                return;
            }

            Persist(
                () => File.Move(temporary, target, overwrite: !options.HasFlag(WriteOptions.KeepExisting)),
                OperatingSystem.IsWindows()
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw options.HasFlag(WriteOptions.KeepExisting) && File.Exists(target)
                ? new FileExistsException(path)
                : new KilnException($"Cannot write {path}: {error.Message.Replace(temporary, target)}", error);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Windows refuses to replace a file for as long as a reader, such as a virus scanner, has it open.</summary>
    internal static void Persist(Action move, bool isWindows)
    {
        for (var triesLeft = isWindows ? 40 : 1; ; Thread.Sleep(25))
        {
            try
            {
                move();
                return;
            }
            catch (UnauthorizedAccessException) when (triesLeft > 1)
            {
                triesLeft--;
            }
        }
    }

    internal static string TemporaryNameBeside(string fullPath) =>
        Path.Join(Path.GetDirectoryName(fullPath) ?? fullPath, $".kiln-{Random.Shared.NextInt64():x16}.tmp");

    private static byte[] CString(string text) => Encoding.UTF8.GetBytes(text + '\0');

    [DllImport("libc", EntryPoint = "link")]
    private static extern int Link(byte[] existing, byte[] added);

    private static FileStreamOptions CreationOptions(WriteOptions options)
    {
        var creation = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            BufferSize = 0,
        };
        // On Windows the file takes its folder's access list, which under the user's profile is the owner's alone.
        if (options.HasFlag(WriteOptions.Secret) && !OperatingSystem.IsWindows())
        {
            creation.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return creation;
    }
}
