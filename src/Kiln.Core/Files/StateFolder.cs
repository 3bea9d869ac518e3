namespace Kiln.Core;

/// <summary>The folder of everything that outlasts a run: keys, fabrics and the catalog.</summary>
public sealed record StateFolder(string Path)
{
    /// <summary>The given folder, else <c>KILN_STATE</c>, else <c>kiln</c> in the user's data folder.</summary>
    public static StateFolder Resolve(string? given = null)
    {
        var chosen = string.IsNullOrEmpty(given) ? Environment.GetEnvironmentVariable("KILN_STATE") : given;
        if (!string.IsNullOrEmpty(chosen))
        {
            return new(System.IO.Path.GetFullPath(chosen));
        }

        var data = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return data.Length > 0
            ? new(System.IO.Path.Join(data, "kiln"))
            : throw new InputException("This user has no data folder. Pass --state DIR or set KILN_STATE.");
    }

    /// <summary>Returns the path of a subfolder, which is made, for its owner only, if it is missing.</summary>
    public string Subfolder(string name)
    {
        var path = System.IO.Path.Join(Path, name);
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(path)
                : Directory.CreateDirectory(
                    path,
                    UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute
                );
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new KilnException(
                $"Cannot keep state in {Path}: {error.Message} Choose a folder with --state.",
                error
            );
        }
    }
}
