using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Kiln.Cli.Shell;

/// <summary>On Linux, OpenSSL takes a third of a short command's time to start.</summary>
internal static class OpenSsl
{
    private const ulong NoErrorTexts = 0x1;

    // The runtime asks for this too, but only the first call counts. Cleaning up at exit would race the other thread.
    private const ulong NoCleanUpAtExit = 0x80000;

    /// <summary>Has another core set the library up while this one parses the arguments and reads the files.</summary>
    public static void StartEarly()
    {
        // Loaded here, because relocating it writes to 100 pages, and each write would interrupt the other core.
        if (OperatingSystem.IsLinux() && NativeLibrary.TryLoad("libssl.so.3", out var library))
        {
            SkipErrorTexts(library);
            SpareCore.TryRun(SetUp);
        }
    }

    // Indexing them takes half a millisecond, and Kiln words the errors of keys and signatures itself.
    private static unsafe void SkipErrorTexts(nint library)
    {
        if (NativeLibrary.TryGetExport(library, "OPENSSL_init_crypto", out var initialize))
        {
            _ = ((delegate* unmanaged<ulong, nint, int>)initialize)(NoErrorTexts | NoCleanUpAtExit, 0);
        }
    }

    private static void SetUp()
    {
        try
        {
            // It sets up its digests and its random numbers on first use.
            RandomNumberGenerator.Fill(SHA256.HashData([]));
        }
        catch (Exception error)
            when (error is CryptographicException or NotSupportedException or TypeInitializationException)
        {
            // The command meets the same error if it needs the library, and reports it.
        }
    }
}
