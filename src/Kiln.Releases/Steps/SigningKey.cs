using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>The key of a build. Compiling needs it too, because a bootloader has its public half built in.</summary>
public sealed class SigningKey
{
    private const string DevelopmentName = "development.pem";

    private SigningKey(string path, IImageSigner key, bool isDevelopment) =>
        (Path, Signer, IsDevelopment) = (System.IO.Path.GetFullPath(path), key, isDevelopment);

    /// <summary>The PEM file. For a signer command it has only the public half.</summary>
    public string Path { get; }

    /// <summary>Whether this is the key that Kiln made, even if it was named by its path or copied.</summary>
    public bool IsDevelopment { get; }

    /// <summary>What the bootloader must hold.</summary>
    public PublicImageKey PublicKey => Signer.PublicKey;

    internal IImageSigner Signer { get; }

    /// <summary>Whether the private half is with an outside program, and so out of an SDK's reach.</summary>
    internal bool IsRemote => Signer is not PrivateImageKey;

    /// <summary>The key in <paramref name="path"/>, else the recipe's signer, else the development key.</summary>
    public static async Task<SigningKey> ForAsync(
        Recipe recipe,
        string? path,
        StateFolder state,
        CancellationToken cancellation = default
    )
    {
        if (path is not null || recipe.Signer is not { } signer)
        {
            return await ResolveAsync(path, state, cancellation);
        }

        var key = PublicImageKey.Load(signer.PublicKeyPath);
        return Named(signer.PublicKeyPath, new CommandSigner(key, signer.Command), state);
    }

    /// <summary>The key in <paramref name="path"/>, else the state folder's development key, made on first use.</summary>
    public static async Task<SigningKey> ResolveAsync(
        string? path,
        StateFolder state,
        CancellationToken cancellation = default
    )
    {
        var development = DevelopmentPath(state);
        if (path is not null)
        {
            // An unset variable in a script must not lead to a release with the development key.
            var key =
                path.Length > 0
                    ? PrivateImageKey.Load(path)
                    : throw new InputException("--key is empty. Name a PEM file.");
            return Named(path, key, state);
        }

        if (!File.Exists(development))
        {
            using var only = await FileLock.AcquireAsync(
                System.IO.Path.Join(state.Subfolder("keys"), ".lock"),
                null,
                cancellation
            );
            if (!File.Exists(development))
            {
                PrivateImageKey.Generate().Save(development);
            }
        }

        return new(development, PrivateImageKey.Load(development), isDevelopment: true);
    }

    private static string DevelopmentPath(StateFolder state) =>
        System.IO.Path.Join(state.Path, "keys", DevelopmentName);

    private static SigningKey Named(string path, IImageSigner signer, StateFolder state) =>
        signer.PublicKey.Type == KeyType.X25519
            ? throw new InputException($"{path} is an X25519 key, which encrypts but cannot sign. Name a signing key.")
            : new(path, signer, IsDevelopmentKey(signer.PublicKey, state));

    internal static bool IsDevelopmentKey(PublicImageKey key, StateFolder state) =>
        File.Exists(DevelopmentPath(state)) && PublicImageKey.Load(DevelopmentPath(state)).Hash == key.Hash;
}
