using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Writes text that can be made again, and never over a program or a database, which may not be.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ReportFile
{
    public static void Write(string path, string text)
    {
        if (KindOf(path) is { } kind)
        {
            throw new InputException($"{path} is {kind}, and the output would replace it. Choose another name.");
        }

        AtomicFile.WriteText(path, text);
    }

    private static string? KindOf(string path)
    {
        Span<byte> start = stackalloc byte[16];
        try
        {
            // A pipe has no length, and opening it would block. A link would be replaced, and not its target.
            if (path.Length == 0 || new FileInfo(path) is not { Exists: true, Length: > 0, LinkTarget: null })
            {
                return null;
            }

            using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            start = start[..RandomAccess.Read(file, start, 0)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }

        return start.StartsWith("\u007FELF"u8) ? "an ELF file"
            : start.StartsWith("SQLite format 3"u8) ? "a database"
            : null;
    }
}
