using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Kiln.Cli.Shell;

/// <summary>On Linux, OpenSSL takes a third of a short command's time to start.</summary>
internal static class OpenSsl
{
    /// <summary>Has another core set the library up while this one parses the arguments and reads the files.</summary>
    public static void StartEarly()
    {
        // Loaded here, because relocating it writes to 100 pages, and each write would interrupt the other core.
        if (OperatingSystem.IsLinux() && NativeLibrary.TryLoad("libssl.so.3", out _))
        {
            SpareCore.TryRun(SetUp);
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
