using System.Security.Cryptography;

namespace Kiln.Cli.Shell;

internal static class Cryptography
{
    /// <summary>OpenSSL takes a third of a short command's time to start, which another core can do meanwhile.</summary>
    public static void LoadEarly(bool signatures)
    {
        if (OperatingSystem.IsLinux())
        {
            new Thread(() => Load(signatures)) { IsBackground = true }.Start();
        }
    }

    private static void Load(bool signatures)
    {
        try
        {
            // It sets up each algorithm on first use.
            var digest = SHA256.HashData([]);
            if (signatures)
            {
                using var throwaway = ECDsa.Create(ECCurve.NamedCurves.nistP256);
                throwaway.SignHash(digest);
            }
        }
        catch (Exception error)
            when (error is CryptographicException or NotSupportedException or TypeInitializationException)
        {
            // The command meets the same error if it needs the library, and reports it.
        }
    }
}
