using System.ComponentModel;

namespace Kiln.Core;

/// <summary>Keeps other processes out until it is disposed, or until this process dies.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FileLock
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    /// <param name="onWait">Called once if somebody else has the lock.</param>
    public static async Task<IDisposable> AcquireAsync(string path, Action? onWait, CancellationToken cancellation)
    {
        for (; ; onWait = null)
        {
            if (TryAcquire(path) is { } held)
            {
                return held;
            }

            onWait?.Invoke();
            await Task.Delay(PollInterval, cancellation);
        }
    }

    /// <summary>Waits on the calling thread, for a lock that nobody holds for long.</summary>
    public static IDisposable Acquire(string path)
    {
        IDisposable? held;
        while ((held = TryAcquire(path)) is null)
        {
            Thread.Sleep(PollInterval);
        }

        return held;
    }

    /// <summary>Null if somebody else has the lock.</summary>
    public static IDisposable? TryAcquire(string path)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (IsHeld(error))
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new KilnException($"Cannot write in {Path.GetDirectoryName(path)}: {error.Message}", error);
        }
    }

    // ERROR_SHARING_VIOLATION, or the system's number for EWOULDBLOCK.
    private static bool IsHeld(IOException error) =>
        error.HResult
        == (
            OperatingSystem.IsWindows() ? unchecked((int)0x80070020)
            : OperatingSystem.IsLinux() ? 11
            : 35
        );
}
