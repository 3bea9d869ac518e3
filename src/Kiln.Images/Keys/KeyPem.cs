using System.Formats.Asn1;
using System.Security.Cryptography;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>Finds the key in a PEM file, which may also hold curve parameters, certificates and comments.</summary>
internal static class KeyPem
{
    public const int SizeLimit = 1 << 20;

    private const string CipherHeader = "DEK-Info:";

    public static (PublicImageKey Public, PrivateImageKey? Private) Read(
        string pem,
        string name,
        Func<string?>? password
    )
    {
        var block = FindKey(pem, name);
        try
        {
            var der = Convert.FromBase64String(block.Base64);
            if (block.Label is "PUBLIC KEY" or "RSA PUBLIC KEY")
            {
                return (block.Label == "PUBLIC KEY" ? KeyDer.ReadPublic(der) : KeyDer.ReadPkcs1Public(der), null);
            }

            if (block.IsEncrypted)
            {
                var secret = password?.Invoke()
                    ?? throw new InputException(
                        $"{name} is protected by a password. Set KILN_KEY_PASSWORD, or run Kiln in a terminal to be asked."
                    );
                der = block.Cipher is { } cipher
                    ? KeyEncryption.DecryptTraditional(der, cipher, secret)
                    : KeyEncryption.DecryptPkcs8(der, secret);
            }

            var key = block.Label switch
            {
                "EC PRIVATE KEY" => KeyDer.ReadSec1(der),
                "RSA PRIVATE KEY" => KeyDer.ReadPkcs1(der),
                "PRIVATE KEY" or "ENCRYPTED PRIVATE KEY" => KeyDer.ReadPkcs8(der),
                _ => throw new NotSupportedException($"a key in the form '{block.Label}'"),
            };
            return (key.PublicKey, key);
        }
        catch (NotSupportedException error)
        {
            throw new InputException(
                $"{name} holds {error.Message}, which Kiln cannot use. See docs/keys-and-signing.md.",
                error
            );
        }
        catch (Exception error) when (error is CryptographicException or AsnContentException or FormatException)
        {
            throw new InputException(
                block.IsEncrypted
                    ? $"The password for {name} is wrong, or the key is damaged."
                    : $"The key in {name} is damaged.",
                error
            );
        }
    }

    public static bool HoldsPrivateKey(string pem, string name) =>
        FindKey(pem, name).IsEncrypted || Read(pem, name, null).Private is not null;

    private static Block FindKey(string pem, string name)
    {
        var keys = Blocks(pem).Where(block => block.Label.EndsWith(" KEY", StringComparison.Ordinal)).ToList();
        var secrets = keys.FindAll(block => block.Label.Contains("PRIVATE", StringComparison.Ordinal));
        return (secrets.Count > 0 ? secrets : keys) switch
        {
            [var only] => only,
            [] => throw new InputException(
                $"{name} holds no whole PEM key, from '-----BEGIN' to '-----END'. Make one with 'kiln image keygen'."
            ),
            var several => throw new InputException($"{name} holds {several.Count} keys. Give each a file of its own."),
        };
    }

    // The framework's PEM reader refuses the headers of OpenSSL's traditional encrypted keys.
    private static IEnumerable<Block> Blocks(string pem)
    {
        const string Begin = "-----BEGIN ";
        string? label = null,
            cipher = null;
        List<string> body = [];
        foreach (var line in pem.Split('\n', StringSplitOptions.TrimEntries))
        {
            if (line.StartsWith(Begin, StringComparison.Ordinal))
            {
                (label, cipher, body) = (line[Begin.Length..].TrimEnd('-'), null, []);
            }
            else if (label is not null && line.StartsWith("-----END ", StringComparison.Ordinal))
            {
                yield return new Block(label, cipher, string.Concat(body));
                label = null;
            }
            else if (line.StartsWith(CipherHeader, StringComparison.Ordinal))
            {
                cipher = line[CipherHeader.Length..].Trim();
            }
            else if (!line.Contains(':'))
            {
                body.Add(line);
            }
        }
    }

    private sealed record Block(string Label, string? Cipher, string Base64)
    {
        public bool IsEncrypted => Cipher is not null || Label == "ENCRYPTED PRIVATE KEY";
    }
}
