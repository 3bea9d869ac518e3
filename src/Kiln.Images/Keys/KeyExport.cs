using Kiln.Core;

namespace Kiln.Images;

/// <summary>How a private key is encoded for a bootloader.</summary>
public enum PrivateKeyForm
{
    Pkcs8,

    /// <summary>SEC1 for a curve, PKCS#1 for RSA.</summary>
    OpenSsl,
}

/// <summary>Keys in the forms that a bootloader is built with.</summary>
public static class KeyExport
{
    /// <summary>A decryption key as DER, for building into a bootloader.</summary>
    /// <param name="form">Default: the one that MCUboot reads, which is PKCS#1 for RSA and otherwise PKCS#8.</param>
    /// <param name="minimal">Leave out what can be computed: a curve's public point, or RSA's CRT values.</param>
    public static byte[] ToDer(this PrivateImageKey key, PrivateKeyForm? form = null, bool minimal = false) =>
        key.Type switch
        {
            KeyType.Ed25519 => throw new InputException(
                "An ed25519 key only signs, so no bootloader holds it. Use an x25519 key."
            ),
            KeyType.Rsa2048 or KeyType.Rsa3072 when form != PrivateKeyForm.Pkcs8 => minimal
                ? WithoutCrt(key.Secret)
                : [.. key.Secret],
            KeyType.EcdsaP256 or KeyType.EcdsaP384 when form == PrivateKeyForm.OpenSsl => KeyDer.WriteSec1(
                key,
                withCurve: true,
                !minimal
            ),
            KeyType.EcdsaP256 or KeyType.EcdsaP384 or KeyType.X25519 when form != PrivateKeyForm.OpenSsl =>
                KeyDer.WritePkcs8(key, !minimal),
            _ => throw new InputException(
                $"MCUboot does not read an {key.Type.Name()} key in that form. Leave out --format."
            ),
        };

    // The version, n, e, d, p and q.
    private static byte[] WithoutCrt(byte[] pkcs1) =>
        KeyDer.Write(writer =>
        {
            var fields = KeyDer.Sequence(pkcs1);
            for (var field = 0; field < 6; field++)
            {
                writer.WriteInteger(fields.ReadInteger());
            }
        });
}
