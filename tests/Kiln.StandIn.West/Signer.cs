using System.Security.Cryptography;

namespace Kiln.StandIn.West;

/// <summary>A key service's client, which shares this program. Each call is appended to signer-calls.txt.</summary>
internal static class Signer
{
    public static void Sign(string keyFile, string digestFile)
    {
        File.AppendAllLines("signer-calls.txt", [keyFile]);
        using var key = ECDsa.Create();
        key.ImportFromPem(
            File.Exists(keyFile) ? File.ReadAllText(keyFile) : throw new InvalidOperationException("token not present")
        );
        var signature = key.SignHash(File.ReadAllBytes(digestFile), DSASignatureFormat.Rfc3279DerSequence);
        Console.WriteLine(Convert.ToBase64String(signature));
    }
}
