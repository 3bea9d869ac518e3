using Kiln.Core;

namespace Kiln.Images;

/// <summary>The algorithms of imgtool's keys.</summary>
public enum KeyType
{
    EcdsaP256,
    EcdsaP384,
    Rsa2048,
    Rsa3072,
    Ed25519,

    /// <summary>For encryption only.</summary>
    X25519,
}

/// <summary>The names and properties of each <see cref="KeyType"/>.</summary>
public static class KeyTypes
{
    /// <summary>The name that imgtool uses, such as <c>ecdsa-p256</c>.</summary>
    public static string Name(this KeyType type) =>
        type switch
        {
            KeyType.EcdsaP256 => "ecdsa-p256",
            KeyType.EcdsaP384 => "ecdsa-p384",
            KeyType.Rsa2048 => "rsa-2048",
            KeyType.Rsa3072 => "rsa-3072",
            KeyType.Ed25519 => "ed25519",
            KeyType.X25519 => "x25519",
            _ => throw new ArgumentOutOfRangeException(nameof(type)),
        };

    public static KeyType Parse(string name)
    {
        var all = Enum.GetValues<KeyType>();
        var index = Array.FindIndex(all, type => type.Name().Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? all[index]
            : throw new InputException(
                $"'{name}' is not a key type. Use one of {string.Join(", ", all.Select(Name))}."
            );
    }

    internal static bool IsEcdsa(this KeyType type) => type is KeyType.EcdsaP256 or KeyType.EcdsaP384;

    internal static bool IsRsa(this KeyType type) => type is KeyType.Rsa2048 or KeyType.Rsa3072;
}
